package attack

// A Result is what an experiment measured, beside what the planner says. Every interval is one of 95% confidence.
type Result struct {
	// All but Aborts: the share of right guesses, and what a blind adversary gets.
	Success  *float64   `json:"success,omitzero"`
	Interval [2]float64 `json:"interval,omitzero"`
	Blind    float64    `json:"blind,omitzero"`

	// Games against Π_a: the share of trials in which some party aborted.
	Aborted *float64 `json:"aborted,omitzero"`

	// Left to the caller, who has the plan: the most success that (ε, δ) allows, and that Π_a's volume term or Π_ν's
	// theorem at ε = 0 does.
	Bound       float64 `json:"bound,omitzero"`
	VolumeBound float64 `json:"volume_bound,omitzero"`
	ProvedBound float64 `json:"proved_bound,omitzero"`

	// Belief and Collect: the δ that the adversary achieves at the lab's ε, in the worse of the two directions.
	Achieved *Estimate `json:"achieved_delta,omitzero"`

	// Probe: how often nobody aborted, with the target's message and without, and how often the informed test fired.
	// While InformedWithout is 0, δ is at least InformedWith at every ε.
	With            *Estimate `json:"with,omitzero"`
	Without         *Estimate `json:"without,omitzero"`
	InformedWith    *Estimate `json:"informed_with,omitzero"`
	InformedWithout *Estimate `json:"informed_without,omitzero"`

	// The success to expect: for Trace by the planner, and for Belief and Collect by the adversary's own odds.
	Predicted float64 `json:"predicted,omitzero"`

	// Trace: the planner's ρ, and the squared distance of the belief from uniform after round 1, 2, …
	Rho       *float64     `json:"rho,omitzero"`
	Distances []Comparison `json:"distances,omitzero"`

	Rates []Loss `json:"rates,omitzero"` // Aborts

	outcomes []outcome // of a game
}

// A Comparison sets a measurement beside the planner's prediction.
type Comparison struct {
	Estimate
	Predicted float64 `json:"predicted"`
}
