package main

// warnOfTarget says where the setup of a plan or a run falls short of the request.
func (c console) warnOfTarget(r request, s setup) {
	switch {
	case s.Delta >= 1 && !r.byHand():
		c.warnf("no privacy is promised (δ is 1): there are too few honest parties to hide among")
	case s.Delta >= 1:
		c.warnf("these parameters promise no privacy (δ is 1): leave more to the planner")
	case s.Delta > s.target.Delta:
		c.warnf("these parameters give δ %s, and miss the target of %s: leave more to the planner",
			roundUp(s.Delta), roundUp(s.target.Delta))
	}
	c.warnOfFlags(r, s, true)
}

// warnOfFlags says which flags do not have the effect that one would expect.
func (c console) warnOfFlags(r request, s setup, checkShare bool) {
	if s.warning != "" {
		c.warnf("%s", s.warning)
	}
	switch {
	case !checkShare || s.Corrupt == 0 || s.Servers == 0 || s.CorruptServers > 0:
	case s.Servers == 1:
		c.warnf("-corrupt %v is not met: the only server is taken to be honest", s.Corrupt)
	default:
		kind := "parties"
		if s.Servers < s.Parties {
			kind = "servers"
		}
		c.warnf("-corrupt %v comes to none of the %d %s, so all are taken to be honest: "+
			"-corrupt 1/%[2]d allows for one", s.Corrupt, s.Servers, kind)
	}
	if protocols[r.protocol].statistical && r.typed["loss"] && r.target.Loss > 0 {
		c.warnf("-loss is not met: -protocol %s promises nothing if onions are lost", r.protocol)
	}
	for _, name := range protocols[r.protocol].ignored {
		if r.typed[name] {
			c.warnf("-%s is ignored: the parameters and privacy of -protocol %s do not depend on it", name, r.protocol)
		}
	}
}
