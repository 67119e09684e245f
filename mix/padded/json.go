package padded

import (
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/ramson-project/ramson/internal/strictjson"
)

// fields are Params without their JSON methods.
type fields Params

type storedButterfly struct {
	Name              string
	Branching, Height int
}

func (b butterfly) MarshalJSON() ([]byte, error) {
	return json.Marshal(storedButterfly{b.Name(), b.branching, b.height})
}

// MarshalJSON writes p's fields, with a topology from [Butterfly] or [Complete] as
//
//	{"Name": "butterfly", "Branching": 4, "Height": 3}
//
// A custom topology is an error, unless package json can write and read it whole.
//
// A struct that embeds Params inherits this method and the next, and so stores
// none of its other fields: give it a named field instead.
func (p Params) MarshalJSON() ([]byte, error) {
	if _, ours := p.Topology.(butterfly); !ours && p.Topology != nil && !survivesJSON(p.Topology) {
		return nil, fmt.Errorf("padded: cannot store the custom topology %T: "+
			"store Servers and PacketSize, and build it in code", p.Topology)
	}
	return json.Marshal(fields(p))
}

func survivesJSON(t Topology) bool {
	data, err := json.Marshal(t)
	again := reflect.New(reflect.TypeOf(t))
	return err == nil && string(data) != "{}" &&
		json.Unmarshal(data, again.Interface()) == nil && reflect.DeepEqual(again.Elem().Interface(), t)
}

// UnmarshalJSON reads what [Params.MarshalJSON] wrote, and checks the topology as
// [Butterfly] does. To read a custom one, first point p.Topology at a value of
// its type. A key that comes twice, or again in another case, is an error.
//
// Earlier versions wrote our topologies as {}, which leaves p.Topology as it is.
// Set it yourself: sixteen servers fit three topologies, and PacketSize is safe
// only for the one that it was planned for.
func (p *Params) UnmarshalJSON(data []byte) error {
	next := *p
	next.Servers = slices.Clone(p.Servers)
	stored := struct {
		*fields
		Topology json.RawMessage
	}{fields: (*fields)(&next)}
	err := strictjson.CheckDepth(data, 1)
	if err == nil {
		err = json.Unmarshal(data, &stored)
	}
	if err != nil {
		return fmt.Errorf("padded: %w", err)
	}
	if stored.Topology != nil {
		next.Topology, err = loadTopology(stored.Topology, p.Topology)
		if err != nil {
			return err
		}
	}
	*p = next
	return nil
}

func loadTopology(data []byte, current Topology) (Topology, error) {
	err := strictjson.Check(data)
	if err != nil && !writesLikeKeys(current, data) {
		return nil, fmt.Errorf("padded: in Topology, %w", err)
	}
	var b storedButterfly
	var members map[string]json.RawMessage
	switch {
	case string(data) == "null":
		return nil, nil
	case json.Unmarshal(data, &members) == nil && len(members) == 0:
		return current, nil
	case json.Unmarshal(data, &b) == nil && b.Name == butterfly{}.Name():
		return Butterfly(b.Branching, b.Height)
	case reflect.ValueOf(current).Kind() == reflect.Pointer:
		return current, json.Unmarshal(data, current)
	}
	return nil, errors.New(`padded: Topology must be like {"Name": "butterfly", "Branching": 4, "Height": 3}; ` +
		"for a custom one, first point Topology at a value of its type")
}

// writesLikeKeys reports whether a custom topology of t's type that has read data
// writes keys that differ only in case, as a map can. Then it tells them apart.
func writesLikeKeys(t Topology, data []byte) bool {
	if reflect.ValueOf(t).Kind() != reflect.Pointer {
		return false
	}
	fresh := reflect.New(reflect.TypeOf(t).Elem()).Interface()
	readErr := json.Unmarshal(data, fresh)
	written, writeErr := json.Marshal(fresh)
	return readErr == nil && writeErr == nil && strictjson.Check(written) != nil
}
