package p2p

import (
	"bytes"
	"errors"
	"testing"
)

func FuzzHello(f *testing.F) {
	valid := hello{1, [32]byte{2}, [8]byte{3}}.encode()
	f.Add(valid)
	f.Add(valid[:helloSize-1])
	f.Add(bytes.ToUpper(valid))
	f.Fuzz(func(t *testing.T, data []byte) {
		m, err := readHello(bytes.NewReader(data))
		if wellFormed := len(data) >= helloSize && bytes.HasPrefix(data, []byte(helloMagic)); wellFormed != (err == nil) {
			t.Fatalf("%x gave error %v", data, err)
		}
		if err == nil && !bytes.Equal(m.encode(), data[:helloSize]) {
			t.Fatalf("%x came back as %x", data, m.encode())
		}
	})
}

func FuzzFrames(f *testing.F) {
	const limit = 8
	f.Add([]byte("\x00\x00\x00\x00\x00\x00\x00\x0812345678\x00\x00"))
	f.Add([]byte("\x00\x00\x00\x09123456789"))
	f.Add([]byte("\x00\x00\x00\x05123"))
	f.Add([]byte("\xff\xff\xff\xff"))
	f.Fuzz(func(t *testing.T, data []byte) {
		in := bytes.NewReader(data)
		var out bytes.Buffer
		var err error
		for err == nil {
			err = readFrame(in, limit, func(frame []byte) {
				if cap(frame) > limit || writeFrame(&out, frame) != nil {
					t.Fatalf("a frame of %d bytes got through", cap(frame))
				}
			})
		}
		if !bytes.HasPrefix(data, out.Bytes()) {
			t.Fatalf("%x came back as %x", data, out.Bytes())
		}
		if _, oversized := errors.AsType[refusal](err); oversized && len(data)-in.Len() != out.Len()+lengthSize {
			t.Fatal("an oversized frame was read past its length")
		}
	})
}
