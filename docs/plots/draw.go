package main

import (
	"errors"
	"fmt"
	"image/color"
	"math"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

var (
	blue   = color.RGBA{0x00, 0x72, 0xb2, 0xff}
	orange = color.RGBA{0xd5, 0x5e, 0x00, 0xff}
)

// A series is measurements with their intervals, and the prediction as a line.
type series struct {
	plotter.XYs
	plotter.YErrors
	predicted plotter.XYs
}

func (s *series) add(x float64, c comparison) {
	s.XYs = append(s.XYs, plotter.XY{X: x, Y: c.Measured})
	s.predicted = append(s.predicted, plotter.XY{X: x, Y: c.Predicted})
	s.YErrors = append(s.YErrors, struct{ Low, High float64 }{c.Measured - c.Interval[0], c.Interval[1] - c.Measured})
}

func (s series) draw(p *plot.Plot, ink color.Color, shape draw.GlyphDrawer, measured, predicted string) error {
	line, err1 := plotter.NewLine(s.predicted)
	points, err2 := plotter.NewScatter(s)
	bars, err3 := plotter.NewYErrorBars(s)
	if err := errors.Join(err1, err2, err3); err != nil {
		return err
	}
	line.Color, line.Dashes = ink, []vg.Length{4, 2}
	points.Color, points.Shape, bars.Color = ink, shape, ink
	p.Add(line, bars, points)
	p.Legend.Add(measured, points)
	p.Legend.Add(predicted, line)

	var ticks plot.ConstantTicks
	for _, point := range s.XYs {
		ticks = append(ticks, plot.Tick{Value: point.X, Label: strconv.FormatFloat(point.X, 'g', 3, 64)})
	}
	p.X.Tick.Marker = ticks
	return nil
}

func newPlot(title, x, y string) *plot.Plot {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = title, x, y
	p.Title.Padding, p.Legend.Padding = 8, 3
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{0xe4}, color.Gray{0xe4}
	p.Add(grid)
	return p
}

func drawTrace(r result) (*plot.Plot, error) {
	// On a log scale, an axis label would push the data into the lower half.
	p := newPlot(fmt.Sprintf("Mean squared distance of the adversary's belief from uniform\n"+
		"Π_p: %d parties, %d servers, κ %g, %d trials", r.Parties, r.Servers, r.Corrupt, r.Trials),
		"round", "")
	p.Y.Scale, p.Legend.Top = plot.LogScale{}, true
	var s series
	for i, d := range r.Distances {
		d.Interval[0] = max(d.Interval[0], d.Measured/100) // the scale has no 0
		s.add(float64(i+1), d)
	}
	err := s.draw(p, blue, draw.CircleGlyph{}, "measured, with 95% interval",
		fmt.Sprintf("planner: shrinks by ρ = %.3f a round", r.Rho))
	var ticks plot.ConstantTicks
	for power := 0.0; power > math.Log10(p.Y.Min)-1; power-- {
		value := math.Pow(10, power)
		ticks = append(ticks, plot.Tick{Value: value, Label: strconv.FormatFloat(value, 'f', int(-power), 64)})
	}
	p.Y.Min, p.Y.Max, p.Y.Tick.Marker = ticks[len(ticks)-1].Value, 1, ticks
	return p, err
}

func drawAborts(r result) (*plot.Plot, error) {
	p := newPlot(fmt.Sprintf("Aborts in Π_a: %d parties, L %d, μ %d, t %d, %d sessions at each rate",
		r.Parties, r.Hops, r.Checkpoints, r.Threshold, r.Trials),
		"drop rate on each link", "share, with 95% interval")
	p.Legend.YOffs = 52
	var aborted, delivered series
	for _, row := range r.Rates {
		aborted.add(row.Rate, row.Aborted)
		delivered.add(row.Rate, row.Delivered)
	}
	return p, errors.Join(
		aborted.draw(p, orange, draw.BoxGlyph{}, "sessions aborted", "planner's prediction"),
		delivered.draw(p, blue, draw.CircleGlyph{}, "messages delivered", "if nobody aborted"),
	)
}
