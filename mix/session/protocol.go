package session

import (
	"encoding/json"
	"fmt"
	"reflect"
	"slices"

	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/active"
	"github.com/ramson-project/ramson/mix/internal/engine"
	"github.com/ramson-project/ramson/mix/noisy"
	"github.com/ramson-project/ramson/mix/padded"
	"github.com/ramson-project/ramson/mix/passive"
)

// identify returns a protocol's name and parameters, as docs/format.md encodes
// them. Params that run alike encode alike.
func identify(protocol mix.Protocol) (name string, params []byte, err error) {
	switch p := protocol.(type) {
	case noisy.Params:
		return "noisy", engine.AppendUint32s(nil, p.Hops, p.Noise, max(p.Messages, 1)), nil
	case active.Params:
		return "active", engine.AppendUint32s(nil, p.Hops, p.Checkpoints, p.Threshold), nil
	case passive.Params:
		return "passive", engine.AppendUint32s(engine.AppendUint32s(nil, p.Hops), slices.Sorted(slices.Values(p.Servers))...), nil
	case padded.Params:
		if p.Topology != nil {
			params = engine.AppendUint32s(engine.AppendBytes(nil, []byte(p.Topology.Name())), p.Topology.Height(), p.PacketSize)
		}
		return "padded", engine.AppendUint32s(params, p.Servers...), nil
	}
	return "", nil, fmt.Errorf("session: Protocol is %T, must be a noisy.Params, active.Params, passive.Params or padded.Params", protocol)
}

// loaders has the inverse of identify's names.
var loaders = map[string]func(json.RawMessage) (mix.Protocol, error){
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
