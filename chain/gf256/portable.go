package gf256

import "encoding/binary"

// bucketThreshold is the number of rows from which sorting them into buckets
// beats multiplying each byte.
const bucketThreshold = 96

func mulAddPortable(dst, src []byte, c byte) {
	times := &products[c]
	dst = dst[:len(src)]
	for i, b := range src {
		dst[i] ^= times[b]
	}
}

// sumRowsPortable is sumRows for the one vector x.
func sumRowsPortable(dst, x, rows []byte, quadratic bool) {
	if !quadratic && len(x) < bucketThreshold {
		for i, c := range x {
			mulAddPortable(dst, rows[i*RowSize:][:RowSize], c)
		}
		return
	}
	var b buckets
	if quadratic {
		for i, c := range x {
			b.add(c, x[i:], rows)
			rows = rows[len(x[i:])*RowSize:]
		}
	} else {
		b.add(1, x, rows)
	}
	b.drain(dst)
}

// buckets[c] is the sum of the rows that are to be multiplied by c. So a row
// costs eight XORs of words, and the multiplications are done once, at the end.
type buckets [256][RowSize / 8]uint64

// add files each row under c times its scalar.
func (b *buckets) add(c byte, scalars, rows []byte) {
	times, order := &products[c], binary.LittleEndian
	for i, s := range scalars {
		sum, row := &b[times[s]], (*[RowSize]byte)(rows[i*RowSize:])
		sum[0] ^= order.Uint64(row[0:])
		sum[1] ^= order.Uint64(row[8:])
		sum[2] ^= order.Uint64(row[16:])
		sum[3] ^= order.Uint64(row[24:])
		sum[4] ^= order.Uint64(row[32:])
		sum[5] ^= order.Uint64(row[40:])
		sum[6] ^= order.Uint64(row[48:])
		sum[7] ^= order.Uint64(row[56:])
	}
}

// drain adds Σ c·b[c] to dst, and spoils b. It takes the top bit off every c in
// turn, since (bit + c)·x = bit·x + c·x.
func (b *buckets) drain(dst []byte) {
	for bit := len(b) / 2; bit > 0; bit /= 2 {
		var row [RowSize]byte
		for w := range b[bit] {
			sum := b[bit][w]
			for c := 1; c < bit; c++ {
				sum ^= b[bit+c][w]
				b[c][w] ^= b[bit+c][w]
			}
			binary.LittleEndian.PutUint64(row[8*w:], sum)
		}
		mulAddPortable(dst, row[:], byte(bit))
	}
}
