package asmproof

import "slices"

// A layout is how a kernel keeps a field element, with a vector for each limb. A
// wrong one can only make a proof fail.
type layout struct {
	offsets []int // of the limbs
	stray   int   // so many of a factor's first limbs have junk above bit 52
}

var (
	limbs52 = layout{offsets: []int{0, 52, 104, 156, 208}, stray: 4}
	limbs51 = layout{offsets: []int{0, 51, 102, 153, 204}}
	limbs25 = layout{offsets: []int{0, 26, 51, 77, 102, 128, 153, 179, 204, 230}}
)

// A variable is a field element that goes round a loop. They lie in order at the
// start of the frame. In a batch each takes all lanes of its vectors, and else one.
type variable struct {
	element *Element // nil if it can be anything
	factor  bool
}

// A loop proves a kernel by induction. At each head of its main loop it forgets
// all that the code has computed, except what the variables mean and how large
// their limbs are. It then runs the next turn once for each case of its secret.
type loop struct {
	layout
	batch int // how many computations run side by side

	m      *machine
	head   int
	bounds map[int]uint64 // of each limb at the head, by its first cell
}

// enter runs a function up to a label, where it must have the given variables.
func (p *loop) enter(m *machine, label string, want []variable) {
	p.m, p.head, p.bounds = m, m.labels[label], map[int]uint64{}
	at("before the loop", func() {
		m.run(p.head)
		p.expect(want, p.bounds)
	})
}

// turn proves one turn. For each case, choose puts the secret in memory, and
// returns the variables that must follow from those before.
func (p *loop) turn(name string, before []variable, cases int, choose func(c int) []variable) {
	at(name, func() {
		need(p.m.next == p.head, "the loop ends too soon")
		generals, bounds := p.m.generals, map[int]uint64{}
		for c := range cases {
			after := choose(c)
			p.m.next, p.m.generals = p.head, generals
			p.assume(before)
			p.m.run(p.head)
			p.expect(after, bounds)
		}
		p.bounds = bounds
	})
}

// leave runs the rest of the function from the given variables, and then check.
func (p *loop) leave(last []variable, check func()) {
	at("after the loop", func() {
		need(p.m.next != p.head && p.m.next != returned, "the loop does not end where it should")
		p.assume(last)
		p.m.run(p.head)
		need(p.m.next == returned, "the loop starts again")
		check()
	})
}

// limb returns the first cell of limb i of variable n, and how many of its bits count.
func (p *loop) limb(n, i int, v variable) (first, width int) {
	lanes := p.m.unit.lanes
	first = (n*p.batch/lanes*len(p.offsets)+i)*lanes + n*p.batch%lanes
	need(first+p.batch <= len(p.m.stack.cells), "the frame is too small")
	if v.factor && i < p.stray {
		return first, 52
	}
	return first, 64
}

// expect checks the variables, and raises bounds to cover their limbs.
func (p *loop) expect(variables []variable, bounds map[int]uint64) {
	for n, v := range variables {
		var sum Element
		for i, offset := range p.offsets {
			first, width := p.limb(n, i, v)
			limb := p.m.stack.get(first, p.batch).bits(0, width, 0)
			sum = plus(sum, shifted(limb.poly, offset))
			bounds[first] = max(bounds[first], limb.max)
		}
		need(v.element == nil || equal(sum, *v.element), "a variable is not as specified")
	}
}

// assume forgets all that the code has written, and gives each variable any limbs
// that are within the bounds and add up to it.
func (p *loop) assume(variables []variable) {
	clear(p.m.vectors[:])
	clear(p.m.stack.cells)
	clear(p.m.args[0].region.cells) // the output
	for n, v := range variables {
		var sum Element
		for i, offset := range slices.Backward(p.offsets) {
			first, width := p.limb(n, i, v)
			limb := unknown(max(p.bounds[first], 1)) // a known 0 could not add up to a random element
			if i == 0 && v.element != nil {
				limb.poly = minus(*v.element, sum)
			}
			sum = plus(sum, shifted(limb.poly, offset))
			if width < 64 {
				limb = or(limb, shiftLeft(unknown(ones(64)), width))
			}
			p.m.stack.put(first, p.batch, limb)
		}
	}
}

// put gives x to each computation of a batch, in cells from the first on.
func (r *region) put(first, batch int, x *value) {
	for l := range batch {
		r.cells[first+l] = cell{x, 1 << l}
	}
}

// get returns what each computation of a batch has made, from its own inputs alone.
func (r *region) get(first, batch int) *value {
	for l, c := range r.cells[first:][:batch] {
		need(c.value != nil, "a result is not set")
		need(c.owners&^(1<<l) == 0, "a lane depends on another")
		need(c.value == r.cells[first].value, "the lanes are not computed alike")
	}
	return r.cells[first].value
}
