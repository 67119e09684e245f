package ramson_test

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// published is where links in Go comments find this repository's files.
const published = "https://github.com/ramson-project/ramson/blob/main"

var (
	inlineCode   = regexp.MustCompile("`[^`\n]*`")
	markdownLink = regexp.MustCompile(`(?m)\]\(([^)\s]+)|^\[[^\]]+\]: +(\S+)$`)
	heading      = regexp.MustCompile(`(?m)^#+ +(.*)$`)
	linkTarget   = regexp.MustCompile(`\]\([^)]*\)`)
	notInAnchor  = regexp.MustCompile(`[^\pL\pN_ -]`)
	commentLine  = regexp.MustCompile(`(?m)^//.*\n`)
	pageInDoc    = regexp.MustCompile(`\[[\w/]+\.md[^\]]*\]`)
	publishedURL = regexp.MustCompile(regexp.QuoteMeta(published) + `/\S*\w`)
)

func TestLinksResolve(t *testing.T) {
	needCheckout(t)
	var files []string // looked up here, since macOS and Windows would ignore a wrong case
	err := fs.WalkDir(os.DirFS("."), ".", func(name string, entry fs.DirEntry, err error) error {
		if name == ".git" && entry.IsDir() {
			return fs.SkipDir
		}
		files = append(files, name)
		return err
	})
	require.NoError(t, err)

	checked := map[string]int{}
	for _, file := range files {
		for _, link := range linksIn(t, file) {
			checked[path.Ext(file)]++
			target, anchor := resolve(file, link)
			if !slices.Contains(files, target) {
				t.Errorf("%s: %s: no such file", file, link)
			} else if anchor != "" && path.Ext(target) == ".md" && !slices.Contains(anchors(t, target), anchor) {
				t.Errorf("%s: %s: no such heading", file, link)
			}
		}
	}
	assert.Positive(t, checked[".md"])
	assert.Positive(t, checked[".go"])
}

// linksIn returns the links that stay within the repository.
func linksIn(t *testing.T, file string) (links []string) {
	switch path.Ext(file) {
	case ".md":
		for _, match := range markdownLink.FindAllStringSubmatch(inlineCode.ReplaceAllString(prose(t, file), ""), -1) {
			link := match[1] + match[2]
			if !strings.Contains(link, ":") || strings.HasPrefix(link, published) {
				links = append(links, link)
			}
		}
	case ".go":
		comments := strings.Join(commentLine.FindAllString(readText(t, file), -1), "")
		for _, page := range pageInDoc.FindAllString(comments, -1) {
			if !strings.Contains(comments, "// "+page+": "+published+"/") {
				t.Errorf("%s: %s has no URL under %s", file, page, published)
			}
		}
		links = publishedURL.FindAllString(comments, -1)
	}
	return links
}

func resolve(file, link string) (target, anchor string) {
	target, anchor, _ = strings.Cut(link, "#")
	if target == "" {
		return file, anchor
	}
	fromRoot, absolute := strings.CutPrefix(strings.TrimPrefix(target, published), "/")
	if absolute {
		return path.Clean(fromRoot), anchor
	}
	return path.Join(path.Dir(file), target), anchor
}

// anchors names a page's headings as GitHub does.
func anchors(t *testing.T, page string) (names []string) {
	seen := map[string]int{}
	for _, match := range heading.FindAllStringSubmatch(prose(t, page), -1) {
		text := strings.ToLower(linkTarget.ReplaceAllString(match[1], ""))
		name := strings.ReplaceAll(notInAnchor.ReplaceAllString(text, ""), " ", "-")
		earlier := seen[name]
		seen[name]++
		if earlier > 0 {
			name = fmt.Sprintf("%s-%d", name, earlier)
		}
		names = append(names, name)
	}
	return names
}

func prose(t *testing.T, page string) string {
	return fencedBlock.ReplaceAllString(readText(t, page), "")
}
