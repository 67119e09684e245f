package keytext

// Lower-case hexadecimal by arithmetic alone. encoding/hex looks each digit up
// in a table, and an identity's digits are secret.

func appendHex(text, b []byte) []byte {
	for _, c := range b {
		text = append(text, hexDigit(int(c>>4)), hexDigit(int(c&15)))
	}
	return text
}

func hexDigit(n int) byte { return byte('0' + n + within(n, 10, 15)&('a'-'0'-10)) }

// decodeHex ignores the value of an odd last digit.
func decodeHex(text []byte) (b []byte, ok bool) {
	b = make([]byte, (len(text)+1)/2)
	valid := -1
	for i, c := range text {
		digit, letter := within(int(c), '0', '9'), within(int(c), 'a', 'f')
		valid &= digit | letter
		b[i/2] = b[i/2]<<4 | byte(digit&(int(c)-'0')|letter&(int(c)-'a'+10))
	}
	return b[:len(text)/2], valid != 0
}

// within returns −1 if lo ≤ n ≤ hi, and otherwise 0. All three fit in a byte.
func within(n, lo, hi int) int { return ((lo - 1 - n) & (n - hi - 1)) >> 8 }
