package attack

import (
	"context"
	"slices"
	"testing"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/direct"
)

// unpadded is direct without its dummies, for parties that send at most one message.
type unpadded struct{ direct.Params }

func (p unpadded) NewParty(c mix.Config) (mix.Party, error) {
	party, err := p.Params.NewParty(c)
	return unpaddedParty{party}, err
}

type unpaddedParty struct{ mix.Party }

func (p unpaddedParty) Start(msgs []mix.Message) ([]mix.Packet, error) {
	packets, err := p.Party.Start(msgs)
	isDummy := func(packet mix.Packet) bool { return len(msgs) == 0 || packet.To != msgs[0].To }
	return slices.DeleteFunc(packets, isDummy), err
}

func TestDirectResistsWhatWinsWithoutItsDummies(t *testing.T) {
	for name, game := range map[string]func(*Lab, context.Context) (Result, error){
		"drop": (*Lab).Drop, "isolate": (*Lab).Isolate, "replay": (*Lab).Replay, "volume": (*Lab).Volume,
	} {
		t.Run(name, func(t *testing.T) {
			assertBlind(t, must(game(newLab(4, 60, direct.Params{}, 0, 1), t.Context())))
			assertWins(t, must(game(newLab(4, 60, unpadded{}), t.Context())))
		})
	}
}
