// Package plan turns a privacy target into protocol parameters, and says what
// given parameters achieve.
//
// Describe the network and the privacy wanted in a [Target]. [Plan] fills in a
// protocol's Params. [Evaluate] gives the δ that parameters achieve at an ε,
// [LeastEpsilon] the ε at a δ, and [DeliveredShare] the cost of absent parties.
//
// The figures are calculated, not measured, and treat encryption and the PRF as
// ideal. Those of direct, noisy (Π_ν), and passive (Π_p) with [Target].Permutations
// rest on [docs/proofs.md], which no person has refereed. Those of active (Π_a) are
// only modelled. Each [Report] states its claim, and [docs/parameters.md] has the
// assumptions and formulas, also for padded (Π_n and Π_n+).
//
// [docs/proofs.md]: https://github.com/ramson-project/ramson/blob/main/docs/proofs.md
// [docs/parameters.md]: https://github.com/ramson-project/ramson/blob/main/docs/parameters.md
package plan
