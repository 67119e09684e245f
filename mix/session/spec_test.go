package session

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/ramson-project/ramson/kdf"
	"github.com/ramson-project/ramson/mix"
	"github.com/ramson-project/ramson/mix/active"
	"github.com/ramson-project/ramson/mix/direct"
	"github.com/ramson-project/ramson/mix/internal/mixtest"
	"github.com/ramson-project/ramson/mix/noisy"
	"github.com/ramson-project/ramson/mix/padded"
	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/pki"
)

var fixedDirectory = must(pki.NewDirectoryWithSeed([]*pki.Member{member(0), member(1), member(2), member(3)}, must(kdf.NewHashSeed(bytes.Repeat([]byte{1}, 64)))))

func fixedSpec(p mix.Protocol) Spec {
	return Spec{fixedDirectory, p, 256, 7, time.Date(2030, 1, 31, 12, 0, 0, 5, time.UTC), 2 * time.Second}
}

// A star is a custom topology, in which every path ends at server 0.
type star struct{ padded.Topology }

func (star) Name() string         { return "star" }
func (star) Links(int, int) []int { return []int{0} }

var starParams = padded.Params{Topology: star{must(padded.Complete(3))}, Servers: mixtest.IDs(3), PacketSize: 100}

func TestTheDigestIsAsSpecified(t *testing.T) {
	sum := sha256.Sum256(must(hex.DecodeString(strings.ReplaceAll(fmt.Sprintf(
		"%x 00000005 %x 0000000c 00000002 00000008 00000001 %x 0000000000000007 00000100 %016x 00000005 0000000077359400",
		"ramson spec v1", "noisy", fixedDirectory.Digest(), 1896091200), " ", ""))))
	assert.Equal(t, hex.EncodeToString(sum[:16]), must(fixedSpec(smallNoisy).Digest()))
}

// A field that is added to a Params fails here, until the digest and the JSON have it.
func TestNoParameterEscapes(t *testing.T) {
	for name, protocol := range protocols {
		before := protocol.(mix.Profiler).Profile(parties).Encoding
		for field := range reflect.TypeOf(protocol).Fields() {
			params := reflect.New(reflect.TypeOf(protocol)).Elem()
			params.Set(reflect.ValueOf(protocol))
			switch value := params.FieldByIndex(field.Index).Addr().Interface().(type) {
			case *int:
				*value += 2
			case *[]onion.PartyID:
				*value = []onion.PartyID{0, 2}
			case **onion.PartyID:
				*value = new(onion.PartyID(3))
			case *padded.Topology:
				*value = must(padded.Butterfly(2, 3))
			default:
				t.Fatalf("%s: no way to change %s", name, field.Name)
			}
			changed := params.Interface().(mix.Protocol)
			after := changed.(mix.Profiler).Profile(parties).Encoding
			assert.NotEqual(t, before, after, "%s: %s", name, field.Name)
			assert.Equal(t, changed, must(loadParams(ours[name], must(json.Marshal(changed)))).Elem().Interface())
		}
	}
}

func TestTheDigestCoversEveryField(t *testing.T) {
	seen := map[string]bool{}
	for _, change := range []func(*Spec){
		func(*Spec) {},
		func(s *Spec) { s.Directory = mixtest.Configs(t, 1)[0].Directory },
		func(s *Spec) { s.Protocol = active.Params{Hops: 2, Checkpoints: 8, Threshold: 1} },
		func(s *Spec) { s.MessageSize++ },
		func(s *Spec) { s.Number++ },
		func(s *Spec) { s.Start = s.Start.Add(1) },
		func(s *Spec) { s.Round++ },
	} {
		s := fixedSpec(smallNoisy)
		change(&s)
		seen[must(s.Digest())] = true
	}
	assert.Len(t, seen, 1+reflect.TypeFor[Spec]().NumField())

	s := fixedSpec(noisy.Params{Hops: 2, Noise: 8, Messages: 1})
	s.Start = s.Start.In(time.FixedZone("", 3600))
	assert.Equal(t, must(fixedSpec(smallNoisy).Digest()), must(s.Digest()))
}

func TestASpecIsStoredWhole(t *testing.T) {
	for name, protocol := range protocols {
		var loaded Spec
		require.NoError(t, json.Unmarshal(must(json.Marshal(fixedSpec(protocol))), &loaded), name)
		assert.Equal(t, protocol, loaded.Protocol)
		assert.Equal(t, must(fixedSpec(protocol).Digest()), must(loaded.Digest()))
	}
	_, err := json.Marshal(fixedSpec(starParams))
	assert.ErrorContains(t, err, "custom topology")
}

func TestASpecLoadsStrictly(t *testing.T) {
	stored := `{"Protocol":"active","Params":{"Hops":2,"Checkpoints":32,"Threshold":0},"MessageSize":256,"Number":7,` +
		`"Start":"2030-01-31T12:00:00.000000005Z","Round":"2s","Directory":` + string(must(json.Marshal(fixedDirectory))) + "}"
	assert.Equal(t, stored, string(must(json.Marshal(fixedSpec(smallActive)))))
	for _, c := range [][3]string{
		{`"active"`, `"tor"`, `Protocol is "tor"`},
		{`"active"`, `"noisy"`, "a key is missing or unknown"},
		{`Threshold`, `Treshold`, `they load as {"Hops":2,"Checkpoints":32,"Threshold":0}`},
		{`,"Threshold":0`, ``, "a key is missing or unknown"},
		{`"Threshold":0`, `"Threshold":null`, "a key is missing or unknown"},
		{`"Hops":2`, `"Hops":"2"`, "cannot read the Params of active"},
		{`"Round"`, `"Rounds"`, `unknown field "Rounds"`},
		{`"Hops":2`, `"Hops":16,"Hops":2`, `"Hops"`},
		{`"Number":7`, `"Number":7,"PARAMS":{"Hops":1,"Checkpoints":2,"Threshold":0}`, `"PARAMS"`},
		{`"Number":7,`, ``, "lacks one of"},
		{`"2s"`, `"2"`, "must be a duration"},
		{`"Hops":2`, `"Hops":0`, "Hops is 0"},
		{`ramson-member-v1:0`, `ramson-member-v1:1`, "pki"},
	} {
		s := Spec{Number: 1}
		assert.ErrorContains(t, json.Unmarshal([]byte(strings.Replace(stored, c[0], c[1], 1)), &s), c[2])
		assert.Equal(t, Spec{Number: 1}, s)
	}

	stored = string(must(json.Marshal(fixedSpec(smallPadded)))) // whose Params decode themselves
	for _, key := range []string{`"PacketSize"`, `"Height"`} {
		assert.ErrorContains(t, json.Unmarshal([]byte(strings.Replace(stored, key, `"Hops":9,`+key, 1)), new(Spec)), "missing or unknown")
	}
}

func TestAnInvalidSpecIsRefusedEverywhere(t *testing.T) {
	for want, spoil := range map[string]func(*Spec){
		"Protocol is <nil>":        func(s *Spec) { s.Protocol = nil },
		"no Protocol":              func(s *Spec) { s.Protocol = (*noisy.Params)(nil) },
		"lacks the method Profile": func(s *Spec) { s.Protocol = struct{ mix.Protocol }{smallNoisy} },
		"no Topology":              func(s *Spec) { s.Protocol = padded.Params{} },
		"no Directory":             func(s *Spec) { s.Directory = nil },
		"the year 10000":           func(s *Spec) { s.Start = time.Date(10000, 1, 1, 0, 0, 0, 0, time.UTC) },
		"no Start":                 func(s *Spec) { s.Start = time.Time{} },
		"Round is 2ns":             func(s *Spec) { s.Round = 2 },
		"MessageSize is -1":        func(s *Spec) { s.MessageSize = -1 },
	} {
		s := fixedSpec(smallNoisy)
		spoil(&s)
		_, err := s.Digest()
		assert.ErrorContains(t, err, want)
		_, err = json.Marshal(s)
		assert.ErrorContains(t, err, want)
		assert.Zero(t, s.Cap(1))
		assert.EqualValues(t, 8, s.Next().Number)
	}
}

func TestCapsFollowTheParameters(t *testing.T) {
	for _, c := range []struct {
		protocol mix.Protocol
		loads    []float64
	}{
		{noisy.Params{Hops: 2, Noise: 1000, Messages: 50}, []float64{1050, 2050, 3050 + 4*50}},
		{active.Params{Hops: 2, Checkpoints: 5000}, []float64{10001, 10001, 10005}},
		{direct.Params{Messages: 5}, []float64{4 * 5}},
		{smallCollection, []float64{2, 2, 4}},
		{smallPassive, []float64{2, 2, 4}},
		{smallPadded, []float64{2, 2 + 2*4, 4}},
		{starParams, []float64{4, 4 + 3*100, 4}},
	} {
		s := fixedSpec(c.protocol)
		for i, load := range c.loads {
			assert.Equal(t, int(2*(load+8*math.Sqrt(load)+20)), s.Cap(i+1), "%+v, round %d", c.protocol, i+1)
		}
		assert.Zero(t, s.Cap(0)+s.Cap(len(c.loads)+1))
	}
	assert.Equal(t, math.MaxInt32, fixedSpec(noisy.Params{Hops: 1000, Noise: 1 << 24}).Cap(1000))
}

func TestAt(t *testing.T) {
	first := fixedSpec(smallNoisy) // of six seconds
	for elapsed, passed := range map[time.Duration]uint64{
		-time.Hour: 0, 0: 0, 6*time.Second - 1: 0, 6 * time.Second: 1, 365 * 24 * time.Hour: 5_256_000,
	} {
		at := first.At(first.Start.Add(elapsed))
		assert.Equal(t, 7+passed, at.Number)
		assert.Equal(t, time.Duration(passed)*6*time.Second, at.Start.Sub(first.Start))
	}
	assert.Equal(t, first.Next().Next(), first.At(first.Start.Add(13*time.Second)))

	far := first.Start.AddDate(800, 0, 0) // beyond the longest Duration
	assert.EqualValues(t, 7+(far.Unix()-first.Start.Unix())/6, first.At(far).Number)
	first.Number = math.MaxUint64 - 1
	assert.Equal(t, first.Next(), first.At(far), "no wrap")
	assert.Equal(t, Spec{}, Spec{}.At(far))
}

func TestNextNeedsNoProfile(t *testing.T) {
	s := fixedSpec(struct{ mix.Protocol }{smallNoisy})
	assert.Equal(t, 6*time.Second, s.Next().Start.Sub(s.Start))
}

func TestTheLargestCountMeansForEver(t *testing.T) {
	s := fixedSpec(smallNoisy)
	s.Number = 3 << 62
	assert.NoError(t, s.checkNumbers(math.MaxInt))
	s.Number = math.MaxUint64 - 1
	assert.NoError(t, s.checkNumbers(2))
	assert.Error(t, s.checkNumbers(3))
}

func TestASpecWithACollector(t *testing.T) {
	spec := fixedSpec(smallCollection)
	text := must(json.Marshal(spec))
	var loaded Spec
	require.NoError(t, json.Unmarshal(text, &loaded))
	assert.Equal(t, spec.Protocol, loaded.Protocol)

	key := []byte(`,"Collector":0`)
	require.NoError(t, json.Unmarshal(bytes.Replace(text, key, nil, 1), &loaded))
	assert.NotEqual(t, must(spec.Digest()), must(loaded.Digest()))
	for _, bad := range []string{`,"Collector":null`, `,"collector":0`, `,"Collector":1`, `,"Collector":4`, `,"Collector":-1`} {
		assert.Error(t, json.Unmarshal(bytes.Replace(text, key, []byte(bad), 1), &loaded), bad)
	}
}

func TestAPointerToOurParamsIsStoredAsThey(t *testing.T) {
	assert.Equal(t, must(json.Marshal(fixedSpec(smallNoisy))), must(json.Marshal(fixedSpec(&smallNoisy))))
}

// renamed is an importer's protocol, with a parameter that JSON leaves out.
type renamed struct {
	noisy.Params
	Name   string
	hidden byte
}

func (r renamed) Profile(parties int) mix.Profile {
	profile := r.Params.Profile(parties)
	profile.Name, profile.Encoding = r.Name, append(profile.Encoding, r.hidden)
	return profile
}

func TestAnImportersProtocolIsStoredOnlyWhole(t *testing.T) {
	for want, p := range map[string]renamed{
		"needs a dot":              {smallNoisy, "noisy", 0},
		"lacks a Name":             {smallNoisy, "", 0},
		"another Name or Encoding": {smallNoisy, "example.com/a", 1},
	} {
		_, err := json.Marshal(fixedSpec(p))
		assert.ErrorContains(t, err, want)
	}

	theirs := renamed{smallNoisy, "example.com/a", 0}
	text := must(json.Marshal(fixedSpec(theirs)))
	assert.ErrorContains(t, json.Unmarshal(text, new(Spec)), "first point Protocol at its type")

	params := new(renamed)
	loaded := Spec{Protocol: params}
	misnamed := bytes.Replace(text, []byte("example.com/a"), []byte("example.com/b"), 1)
	assert.ErrorContains(t, json.Unmarshal(misnamed, &loaded), `is "example.com/a"`)
	assert.Zero(t, *params, "changed by an error")

	require.NoError(t, json.Unmarshal(text, &loaded))
	assert.Same(t, params, loaded.Protocol)
	assert.Equal(t, theirs, *params)
	require.NoError(t, json.Unmarshal(must(json.Marshal(fixedSpec(smallActive))), &loaded))
	assert.Equal(t, smallActive, loaded.Protocol)
}

func FuzzSpec(f *testing.F) {
	for _, protocol := range protocols {
		f.Add(must(json.Marshal(fixedSpec(protocol))))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var s, again Spec
		if json.Unmarshal(data, &s) != nil || s.Protocol == nil {
			return
		}
		require.NoError(t, json.Unmarshal(must(json.Marshal(s)), &again))
		require.Equal(t, must(s.Digest()), must(again.Digest()))
		require.Positive(t, s.Cap(s.rounds()))
	})
}
