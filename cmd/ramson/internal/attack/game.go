package attack

import (
	"context"

	"github.com/ramson-project/ramson/mix/sim"
)

// A Score is the outcome of a game in which each trial runs one of two inputs,
// chosen by a fair coin, and the adversary guesses which.
type Score struct {
	Success Estimate // the share guessed right: 0.5 is blind
	Aborted float64  // the share of trials in which some party aborted

	// First and Second are how often the guess was the first input, when the
	// first was run and when the second was.
	First, Second Estimate
}

// A player is an adversary for one trial. Its verdict is asked for when the
// session has ended.
type player struct {
	sim.Adversary
	verdict func() (verdict, error)
}

// A verdict is above 0 for the first input, below 0 for the second, and 0 for no
// idea.
type verdict struct {
	lean float64

	// tell is a sign that would settle the matter if parties had a flaw, and is
	// noise if not. The adversary believes it until it has been wrong once.
	tell float64

	// sure says that what the adversary saw cannot happen on the second input.
	sure bool
}

// inputs turns a trial's input into the first of a game's two, or the second.
type inputs func(t trial, first bool)

// swap is for most games: in the second input, the target and its partner exchange recipients. Both are permutations.
func swap(t trial, first bool) {
	if !first {
		t.input[t.target()][0].To, t.input[t.partner()][0].To = t.other, t.first
	}
}

// silence makes the inputs neighbours: in the second, the target sends no message.
func silence(t trial, first bool) {
	if !first {
		t.input[t.target()] = nil
	}
}

// An outcome is one trial of a game.
type outcome struct {
	verdict
	wasFirst, aborted bool
	coin              bool // the guess, if the verdict has none
}

// play runs a game, and scores it.
func (l *Lab) play(ctx context.Context, choose inputs, newPlayer func(cast) player) (Score, error) {
	outcomes, err := l.outcomes(ctx, choose, newPlayer)
	return score(outcomes), err
}

// outcomes runs a game.
func (l *Lab) outcomes(ctx context.Context, choose inputs, newPlayer func(cast) player) ([]outcome, error) {
	outcomes := make([]outcome, l.Trials)
	return outcomes, l.each(l.Trials, func(i int, t trial) error {
		o := &outcomes[i]
		o.wasFirst, o.coin = t.random.IntN(2) == 0, t.random.IntN(2) == 0
		choose(t, o.wasFirst)
		p := newPlayer(t.cast)
		report, err := l.run(ctx, t, p.Adversary)
		if err != nil {
			return err
		}
		o.aborted = len(report.Aborts) > 0
		o.verdict, err = p.verdict()
		return err
	})
}

// score turns verdicts into guesses. The adversary learns each answer only after
// its guess.
func score(outcomes []outcome) Score {
	var right, aborted []float64
	guesses, trustsTell := map[bool][]float64{}, true
	for _, o := range outcomes {
		guessFirst := o.coin
		if trustsTell && o.tell != 0 {
			guessFirst = o.tell > 0
			trustsTell = guessFirst == o.wasFirst
		} else if o.lean != 0 {
			guessFirst = o.lean > 0
		}
		guesses[o.wasFirst] = append(guesses[o.wasFirst], oneIf(guessFirst))
		right, aborted = append(right, oneIf(guessFirst == o.wasFirst)), append(aborted, oneIf(o.aborted))
	}
	return Score{share(right), share(aborted).Value, share(guesses[true]), share(guesses[false])}
}
