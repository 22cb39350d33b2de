package p2p

import (
	"bytes"
	"context"
	"fmt"
	"math/rand/v2"
	"testing"
	"testing/synctest"
	"time"
)

func TestFramesArriveWholeAndInOrder(t *testing.T) {
	for _, bytesPerSecond := range []int{0, 50 << 20} {
		configs := validators(1, 2)
		configs[0].BytesPerSecond, configs[1].BytesPerSecond = bytesPerSecond, bytesPerSecond
		hosts := mesh(t, configs)
		source := rand.NewChaCha8([32]byte{1})
		frames := [][]byte{{}, make([]byte, configs[0].MaxFrame)}
		for random := rand.New(source); len(frames) < 300; {
			frames = append(frames, make([]byte, random.IntN(1<<random.IntN(17))))
		}
		var total uint64
		for _, frame := range frames {
			_, _ = source.Read(frame)
			hosts[0].Send(1, frame)
			total += uint64(len(frame))
		}
		for _, frame := range frames {
			hosts[1].expect(t, 0, string(frame))
		}
		eventually(t, "both ends count the same bytes", func() bool {
			sent, _ := hosts[0].Traffic()
			_, received := hosts[1].Traffic()
			return sent == received && sent > total && sent < total+total/20
		})
	}
}

func TestFramesWaitBrieflyForALink(t *testing.T) {
	t.Parallel()
	configs := validators(1, 2)
	a, b := start(t, configs[0]), start(t, configs[1])
	a.Send(1, []byte("stale"))
	eventually(t, "the frame expire", func() bool { return inspect(a, 1, func(r *remote) bool { return r.queue.empty() }) })

	a.Send(1, []byte("fresh"))
	// However slow this machine is, the handshake ends within the frame's life.
	inspect(a, 1, func(r *remote) bool {
		r.queue.entries[0].expires = time.Now().Add(patience)
		return true
	})
	a.SetAddress(1, b.Addr())
	b.expect(t, 0, "fresh")
}

func TestAPeerThatNeverReadsStallsNoOneAndCostsLittle(t *testing.T) {
	hosts := mesh(t, validators(1, 3))
	frame := make([]byte, 1<<20)
	for i := range 100 {
		hosts[0].Send(1, frame)
		hosts[0].Send(2, fmt.Append(nil, i))
		hosts[2].expect(t, 0, fmt.Sprint(i))
	}
	if queued := inspect(hosts[0], 1, func(r *remote) int64 { return r.queue.bytes }); queued > maxQueuedFullFrames<<20 {
		t.Errorf("%d bytes are queued", queued)
	}
	if _, received := hosts[1].Traffic(); received > maxWindow+2<<20 {
		t.Errorf("%d bytes were taken in ahead of Deliver", received)
	}
	hosts[0].Send(1, []byte("newest"))
	for string(take(t, hosts[1].frames).frame) != "newest" {
		continue
	}
}

func TestAnOversizedFrameIsRefused(t *testing.T) {
	configs := validators(1, 2)
	configs[1].MaxFrame = 100
	hosts := mesh(t, configs)
	hosts[1].Send(0, make([]byte, 101))
	hosts[1].Send(1, []byte("to itself"))
	hosts[1].Send(2, []byte("to no one"))
	hosts[1].Send(0, []byte("fits"))
	hosts[0].expect(t, 1, "fits")

	hosts[0].Send(1, make([]byte, 101))
	hosts[1].expectRefusal(t, 0, "oversized frame: 101 bytes")
}

func TestQueueDropsTheOldest(t *testing.T) {
	now := time.Now()
	var q queue
	for i := range maxQueuedFrames + 1 {
		q.push(now, 1<<20, []byte{byte(i)})
	}
	if len(q.entries) != maxQueuedFrames || q.pop()[0][0] != 1 {
		t.Fatal("the limit on frames did not drop the oldest")
	}
	for i := range maxQueuedFullFrames {
		q.push(now.Add(time.Duration(i)), 1<<20, make([]byte, 1<<20))
	}
	if len(q.entries) != maxQueuedFullFrames {
		t.Fatalf("the limit on bytes left %d frames", len(q.entries))
	}
	if q.expire(now.Add(holdTime)); q.bytes != (maxQueuedFullFrames-1)<<20 {
		t.Fatalf("expiry left %d bytes", q.bytes)
	}
}

func TestLinksShareOneThrottle(t *testing.T) {
	synctest.Test(t, func(t *testing.T) { // on a virtual clock
		const size = 100_000
		limit, begin, done := newThrottle(size), time.Now(), make(chan error)
		for range 2 {
			go func() {
				stream := limit.pace(context.Background(), new(bytes.Buffer))
				if err := writeFrame(stream, make([]byte, size)); err != nil {
					done <- err
					return
				}
				done <- readFrame(stream, size, func([]byte) {})
			}()
		}
		for range 2 {
			if err := <-done; err != nil {
				t.Error(err)
			}
		}
		if took := time.Since(begin); (took - 4*time.Second).Abs() > 25*time.Millisecond {
			t.Errorf("four seconds' worth took %v", took)
		}
	})
}

func BenchmarkMesh(b *testing.B) {
	for _, n := range []int{16, 64} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			for b.Loop() {
				hosts := mesh(b, validators(1, n))
				b.StopTimer()
				for _, h := range hosts {
					_ = h.Close()
				}
				b.StartTimer()
			}
		})
	}
}

func BenchmarkTransfer(b *testing.B) {
	for _, size := range []int{200, 1 << 20} {
		b.Run(fmt.Sprint(size), func(b *testing.B) {
			configs, arrived := validators(1, 2), make(chan struct{})
			configs[1].Deliver = func(int, []byte) { arrived <- struct{}{} }
			hosts, frame := mesh(b, configs), make([]byte, size)
			b.SetBytes(int64(size))
			for b.Loop() {
				hosts[0].Send(1, frame)
				<-arrived
			}
		})
	}
}
