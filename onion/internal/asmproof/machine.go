package asmproof

// A cell is a lane of a register or of memory. Without a value it must not be read.
//
// A batch kernel does one computation in each lane. Its proof gives them all the
// same inputs and the same case of the secret. That covers every mix only if they
// never meet, so owners has a bit for each computation that the cell depends on.
type cell struct {
	*value
	owners uint16
}

// A region is all the memory that one pointer may reach.
type region struct {
	cells    []cell
	cellSize uint64 // in bytes
	writable bool
}

// input and output return regions whose cells are not set.
func input(cells int, cellSize uint64) *region  { return &region{make([]cell, cells), cellSize, false} }
func output(cells int, cellSize uint64) *region { return &region{make([]cell, cells), cellSize, true} }

// randomize puts a new variable in each cell.
func (r *region) randomize() *region {
	for i := range r.cells {
		r.cells[i] = cell{value: unknown(ones(8 * int(r.cellSize)))}
	}
	return r
}

const (
	firstMask = 32 // in machine.vectors
	returned  = -1 // as machine.next
	nowhere   = -2 // as the head of a loop
)

// A machine is one call of a function.
type machine struct {
	*function
	args     []general
	next     int // the instruction to run
	generals [len(generalNames)]*general
	vectors  [firstMask + 8][16]cell // and then the masks, with a 0 or a 1 in each lane
	stack    *region                 // the frame, from its first multiple of 64 bytes on
	scratch  operands
}

func newMachine(f *function, args ...general) *machine {
	const worstPadding = 56 // Go aligns a frame to 8 bytes
	m := &machine{function: f, args: args, stack: output(max(int(f.frame)-worstPadding, 0)/8, 8)}
	m.generals[generalNumber("SP")] = &general{region: unaligned}
	return m
}

// run goes on until the code returns, comes to the head of a loop, or leaves that loop.
func (m *machine) run(head int) {
	previous := &instruction{}
	for range 1 << 16 {
		need(m.next < len(m.code), "the function does not return")
		in := &m.code[m.next]
		m.next++
		at(in.place, func() { m.execute(in, previous) })
		closesLoop := in.op == "JNZ" && m.labels[in.operands[0].label] == head
		if m.next == returned || m.next == head || closesLoop {
			return
		}
		previous = in
	}
	need(false, "the function takes too long")
}

func (m *machine) execute(in, previous *instruction) {
	switch in.op {
	case "VZEROUPPER":
		clear(m.vectors[:16])
	case "RET":
		need(previous.op == "VZEROUPPER", "RET without VZEROUPPER")
		m.next = returned
	case "TESTQ": // flags are not kept: JNZ looks back
	case "JNZ":
		target, ok := m.labels[in.operands[0].label]
		need(ok && previous.op == "TESTQ", "a branch is not a loop counter's")
		if m.number(previous.operands[0])&m.number(previous.operands[1]) != 0 {
			m.next = target
		}
	default:
		if scalarForms[in.op] == "" {
			m.vector(in)
			return
		}
		destination := in.operands[len(in.operands)-1].register
		m.generals[destination] = new(m.scalar(in.op, in.operands))
	}
}

func (m *machine) vector(in *instruction) {
	op, x := m.unit.ops[in.op], &m.scratch
	*x = operands{vectors: x.vectors[:0], lanes: m.unit.lanes}
	for i, o := range in.operands {
		switch o.kind {
		case 'i':
			need(o.number < 256, "an immediate is too large")
			x.immediate = int(o.number)
		case 'm':
			x.vectors = append(x.vectors, m.memory(in.op, o, i == len(in.operands)-1))
		default:
			x.vectors = append(x.vectors, m.vectors[o.register][:x.lanes])
		}
	}
	var result [16]cell
	for l := range x.lanes {
		x.owners = 0
		result[l].value = op.lane(x, l)
		result[l].owners = x.owners
		need(x.owners&(x.owners-1) == 0, "the computations of two lanes meet")
	}
	copy(x.vectors[len(x.vectors)-1], result[:])
}

// memory returns the cells that an instruction reads or writes.
func (m *machine) memory(op string, o operand, write bool) []cell {
	count, size := uint64(m.unit.lanes), m.unit.laneSize
	switch op {
	case "VPBROADCASTQ", "VPADDD.BCST":
		count = 1
	case "VPMOVZXBQ":
		size = 1
	}
	address := m.general(o)
	r, first := address.region, address.n/size
	need(r != nil && r.cellSize == size && address.n%size == 0, "an access is not to whole cells")
	need(first < uint64(len(r.cells)) && first+count <= uint64(len(r.cells)), "an access is out of bounds")
	need(r.writable || !write, "a write to an input")
	return r.cells[first:][:count]
}
