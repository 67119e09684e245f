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

// swap makes the second input of most games: the target and its partner exchange
// recipients. Both inputs are permutations.
func swap(t trial) {
	t.input[t.target()][0].To, t.input[t.partner()][0].To = t.other, t.first
}

// silence makes the second input a neighbour of the first: the target sends no
// message.
func silence(t trial) { t.input[t.target()] = nil }

// An outcome is one trial of a game.
type outcome struct {
	verdict
	wasFirst, aborted bool
	coin              bool // the guess, if the verdict has none
}

// play runs a game, and scores it.
func (l *Lab) play(ctx context.Context, second func(trial), newPlayer func(cast) player) (Score, error) {
	outcomes, err := l.outcomes(ctx, second, newPlayer)
	if err != nil {
		return Score{}, err
	}
	return score(outcomes), nil
}

// outcomes runs a game. second turns a trial's input into the second one.
func (l *Lab) outcomes(ctx context.Context, second func(trial), newPlayer func(cast) player) ([]outcome, error) {
	if err := l.check(""); err != nil {
		return nil, err
	}
	outcomes := make([]outcome, l.Trials)
	return outcomes, l.each(l.Trials, func(i int, t trial) error {
		o := &outcomes[i]
		if o.wasFirst, o.coin = t.random.IntN(2) == 0, t.random.IntN(2) == 0; !o.wasFirst {
			second(t)
		}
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
	guesses, trustsTell, aborts := map[bool][]bool{}, true, 0
	for _, o := range outcomes {
		guessFirst := o.coin
		if trustsTell && o.tell != 0 {
			guessFirst = o.tell > 0
			trustsTell = guessFirst == o.wasFirst
		} else if o.lean != 0 {
			guessFirst = o.lean > 0
		}
		guesses[o.wasFirst] = append(guesses[o.wasFirst], guessFirst)
		if o.aborted {
			aborts++
		}
	}
	onFirst, onSecond := guesses[true], guesses[false]
	return Score{
		Success: share(count(onFirst)+len(onSecond)-count(onSecond), len(outcomes)),
		Aborted: float64(aborts) / float64(len(outcomes)),
		First:   share(count(onFirst), len(onFirst)),
		Second:  share(count(onSecond), len(onSecond)),
	}
}
