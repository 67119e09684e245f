// Plots draws the figures of docs/security.md. From this folder,
//
//	go run .
//
// runs the two experiments with the checkout's ramson command, and writes
// trace.png and aborts.png beside the page.
package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
)

// figures fix their trials, whose default depends on the machine.
var figures = []struct {
	attack, trials string
	draw           func(result) (*plot.Plot, error)
}{{"trace", "1690", drawTrace}, {"aborts", "230", drawAborts}}

// result is the part of ramson attack's JSON that is drawn.
type result struct {
	Parties, Servers, Hops, Checkpoints, Threshold, Trials int

	Corrupt, Rho float64
	Distances    []comparison
	Rates        []struct {
		Rate               float64
		Aborted, Delivered comparison
	}
}

type comparison struct {
	Measured, Predicted float64
	Interval            [2]float64
}

func main() {
	if err := drawAll("..", "-seed", "1"); err != nil {
		log.Fatal(err)
	}
}

func drawAll(folder string, flags ...string) error {
	for _, f := range figures {
		r, err := measure(f.attack, append([]string{"-trials", f.trials}, flags...))
		if err != nil {
			return fmt.Errorf("ramson attack %s: %w", f.attack, err)
		}
		p, err := f.draw(r)
		if err != nil {
			return err
		}
		if err := save(p, filepath.Join(folder, f.attack+".png")); err != nil {
			return err
		}
	}
	return nil
}

func measure(attack string, flags []string) (r result, err error) {
	cmd := exec.Command("go", append([]string{"run", "./cmd/ramson", "attack", attack, "-json"}, flags...)...)
	cmd.Dir, cmd.Stderr = filepath.Join("..", ".."), os.Stderr
	out, err := cmd.Output()
	if err != nil {
		return r, err
	}
	return r, json.Unmarshal(out, &r)
}

func save(p *plot.Plot, name string) error {
	canvas := vgimg.NewWith(vgimg.UseWH(6.4*vg.Inch, 3.8*vg.Inch), vgimg.UseDPI(130))
	p.Draw(draw.Crop(draw.New(canvas), 6, -12, 6, -6))
	var png bytes.Buffer
	if _, err := (vgimg.PngCanvas{Canvas: canvas}).WriteTo(&png); err != nil {
		return err
	}
	return os.WriteFile(name, png.Bytes(), 0o644)
}
