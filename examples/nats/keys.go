package main

import (
	"flag"
	"fmt"
	"os"

	"github.com/ramson-project/ramson/onion"
	"github.com/ramson-project/ramson/pki"
)

func keygenCommand(args []string) error {
	f := flag.NewFlagSet("keygen", flag.ContinueOnError)
	suiteName := f.String("suite", "aes", "`name`: aes, chacha or xwing, the same for all parties")
	if err := parseFlags(f, args, "[flags] NAME\n\nWrites the secret NAME.key and the public NAME.member."); err != nil {
		return err
	}
	if f.NArg() != 1 || f.Arg(0) == "" {
		return usagef("keygen takes its flags, and then one name")
	}
	suite, err := onion.ParseSuite(*suiteName)
	if err != nil {
		return usagef("%v", err)
	}
	if _, err := writeIdentity(f.Arg(0), suite); err != nil {
		return err
	}
	printf("keep %[1]s.key secret, and publish %[1]s.member\n", f.Arg(0))
	return nil
}

// writeIdentity writes name.key and name.member, or neither.
func writeIdentity(name string, suite onion.Suite) (*pki.Member, error) {
	identity, err := pki.Generate(suite)
	if err != nil {
		return nil, err
	}
	if err := create(name+".key", append(identity.SecretText(), '\n'), 0o600); err != nil {
		return nil, err
	}
	if err := create(name+".member", fmt.Appendln(nil, identity.Public()), 0o644); err != nil {
		os.Remove(name + ".key")
		return nil, err
	}
	return identity.Public(), nil
}

func directoryCommand(args []string) error {
	f := flag.NewFlagSet("directory", flag.ContinueOnError)
	out := f.String("out", "", "the new directory `file`")
	if err := parseFlags(f, args, "-out FILE MEMBER...\n\nNumbers the members from 0, in the order given."); err != nil {
		return err
	}
	if *out == "" || f.NArg() == 0 {
		return usagef("directory takes -out FILE, and then the member files")
	}
	var members []*pki.Member
	for _, path := range f.Args() {
		member, err := load(path, pki.ParseMember)
		if err != nil {
			return err
		}
		members = append(members, member)
	}
	directory, err := writeDirectory(*out, members)
	if err != nil {
		return err
	}
	for id, path := range f.Args() {
		printf("party %d is %s\n", id, path)
	}
	printf("directory %x\n", directory.Digest())
	return nil
}

func writeDirectory(path string, members []*pki.Member) (*pki.Directory, error) {
	directory, err := pki.NewDirectory(members)
	if err != nil {
		return nil, err
	}
	return directory, create(path, directory.Text(), 0o644)
}
