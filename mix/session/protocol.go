package session

import (
	"encoding/json"
	"fmt"
	"reflect"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/active"
	"github.com/ramson-project/ramson/mix/direct"
	"github.com/ramson-project/ramson/mix/noisy"
	"github.com/ramson-project/ramson/mix/padded"
	"github.com/ramson-project/ramson/mix/passive"
)

// loaders has this module's protocols, by the names in their profiles.
var loaders = map[string]func(json.RawMessage) (mix.Protocol, error){
	"direct":  loadParams[direct.Params],
	"noisy":   loadParams[noisy.Params],
	"active":  loadParams[active.Params],
	"passive": loadParams[passive.Params],
	"padded":  loadParams[padded.Params],
}

// loadParams wants just the keys that P writes: a lost or misspelt Threshold must
// not load as 0. A strict decoder would not reach into a P that decodes itself.
func loadParams[P mix.Protocol](data json.RawMessage) (mix.Protocol, error) {
	var p P
	if err := json.Unmarshal(data, &p); err != nil {
		return nil, err
	}
	written, err := json.Marshal(p)
	if err != nil {
		return nil, err
	}
	var given, loaded map[string]any
	if json.Unmarshal(data, &given) != nil || json.Unmarshal(written, &loaded) != nil || !reflect.DeepEqual(given, loaded) {
		return nil, fmt.Errorf("a key is missing or unknown, since they load as %.200s", written)
	}
	return p, nil
}
