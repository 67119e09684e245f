// Package plan turns a privacy target into protocol parameters, and says what
// given parameters achieve.
//
// Describe the network and the privacy wanted in a [Target]. [Plan] fills in
// the Params of Π_ν, Π_a, Π_p, Π_n or Π_n+, keeping any field that is already
// set. [Evaluate] gives the δ that parameters achieve at an ε, and [LeastEpsilon]
// the ε at a δ. [FindWitness] gives what a reader needs to check Π_ν's δ, and
// [Direct] the cost of doing without relays. [Tracing] and [AbortChance] give
// single figures to hold against a simulation. [Paper] computes the parameters of
// "Practical and Provably Secure Onion Routing" as written, for comparison.
//
// The figures are calculated, not measured, and treat encryption and the PRF as
// ideal. Those of Π_ν, and of Π_p with [Target].Permutations, rest on the theorems
// in docs/proofs.md, which no person has refereed. Π_a's are only modelled. They
// evaluate the paper's argument with exact binomial tails, and keep its
// assumptions: corruption is static, drops cannot depend on a dummy's checkpoint
// round, and the volumes sent and received are independent. One more term pays for
// the known attacks through the abort rule, which the argument overlooks. Each
// [Report] states its claim, and docs/parameters.md has the formulas.
package plan
