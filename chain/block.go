package chain

import (
	"crypto/sha256"

	"weft/chain/fingerprint"
	"weft/chain/lagrange"
)

// Block is the plain K×K matrix of tiny blocks. Only its leader ever holds it.
// Both slices are in the order of [Place.Index].
type Block struct {
	Shards, Depth int
	Spends        []uint32
	Bodies        []*Body // nil stands for zeros
}

// NewBlock returns a block whose places are all empty.
func NewBlock(shards, depth int) *Block {
	places := shards * shards * depth
	b := &Block{Shards: shards, Depth: depth, Spends: make([]uint32, places), Bodies: make([]*Body, places)}
	for i := range b.Spends {
		b.Spends[i] = Empty
	}
	return b
}

// Put places a transaction at a layer of the tiny block that its envelope names.
func (b *Block) Put(layer int, tx *Transaction) {
	e := tx.Envelope
	i := Place{int(e.Coin.Community), int(e.To), layer}.Index(b.Shards, b.Depth)
	b.Spends[i], b.Bodies[i] = e.Coin.Slot, &tx.Body
}

// Strips is one node's share of a block.
type Strips struct {
	// Outgoing mixes the rows: K·Q bodies in the order (r, l).
	Outgoing []byte `cbor:"-"`
	// Incoming mixes the columns: K·Q places of [Params.Width] in the order (k, l).
	Incoming []byte `cbor:"1,keyasint,omitempty"`
}

// Dispersal is a block as its leader sends it: one header, and strips for each node.
type Dispersal struct {
	Header *Header
	Strips []Strips
}

// Disperse encodes a block and completes its header from a [Ledger.Draft].
func (r *Rules) Disperse(draft Header, b *Block) Dispersal {
	d := r.Encode(draft, b)
	d.HashStrips()
	r.Seal(d)
	return d
}

// Encode is the first step of Disperse. It leaves the checksums blank.
func (r *Rules) Encode(draft Header, b *Block) Dispersal {
	draft.Depth, draft.Spends = b.Depth, b.Spends
	d := Dispersal{Header: &draft, Strips: make([]Strips, r.Nodes)}
	groups, width := r.Shards*b.Depth, r.Width()
	outgoing, incoming := make([][]byte, r.Nodes), make([][]byte, r.Nodes)
	for i := range d.Strips {
		incoming[i] = make([]byte, groups*width)
		d.Strips[i] = Strips{Outgoing: make([]byte, groups*BodySize), Incoming: incoming[i]}
	}

	// The rows are mixed place by place, straight from the bodies.
	columns := cut(make([]byte, r.Shards*groups*width), r.Shards)
	plain := make([][]byte, r.Shards)
	for at := range groups {
		to, layer := at/b.Depth, at%b.Depth
		blank := true
		for from := range plain {
			plain[from] = emptyBody[:]
			place := Place{from, to, layer}
			if body := b.Bodies[place.Index(r.Shards, b.Depth)]; body != nil {
				plain[from], blank = body[:], false
				copy(columns[to][place.Group(b.Depth)*width:], body[:width])
			}
		}
		if blank {
			continue
		}
		for i := range outgoing {
			outgoing[i] = d.Strips[i].Outgoing[at*BodySize : (at+1)*BodySize]
		}
		r.Code.Encode(outgoing, plain)
	}
	r.Code.Encode(incoming, columns)
	return d
}

// HashStrips is the second step of Disperse.
func (d Dispersal) HashStrips() {
	h := d.Header
	h.Outgoing.Hashes, h.Incoming.Hashes = make([]Hash, len(d.Strips)), make([]Hash, len(d.Strips))
	for i, s := range d.Strips {
		h.Outgoing.Hashes[i], h.Incoming.Hashes[i] = sha256.Sum256(s.Outgoing), sha256.Sum256(s.Incoming)
	}
}

// Seal is the last step of Disperse: it adds the plain strips' fingerprints.
// They are linear, so they follow from those of the first K coded strips.
func (r *Rules) Seal(d Dispersal) {
	key := r.fingerprintKey(d.Header)
	points := make([]byte, r.Shards)
	coded := make([][]byte, r.Shards)
	for i := range coded {
		outgoing, incoming := key.Sum(d.Strips[i].Outgoing), key.Sum(d.Strips[i].Incoming)
		points[i], coded[i] = r.Code.Point(i), append(outgoing[:], incoming[:]...)
	}
	h := d.Header
	h.Outgoing.Fingerprints, h.Incoming.Fingerprints = nil, nil
	for k := range r.Shards {
		var plain [2 * fingerprint.Size]byte
		lagrange.Interpolate(plain[:], points, coded, byte(k))
		h.Outgoing.Fingerprints = append(h.Outgoing.Fingerprints, fingerprint.Element(plain[:]))
		h.Incoming.Fingerprints = append(h.Incoming.Fingerprints, fingerprint.Element(plain[fingerprint.Size:]))
	}
}

// fingerprintKey draws ρ after the leader has committed to every coded strip.
func (r *Rules) fingerprintKey(h *Header) *fingerprint.Key {
	return fingerprint.NewKey(drawElement("rho", r.ChainID[:], h.appendUnsealed(nil, r.Shards)))
}

func drawElement(label string, parts ...[]byte) fingerprint.Element {
	h := labelledHash(label, parts...)
	return fingerprint.Element(h[:])
}
