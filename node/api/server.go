package api

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"net/netip"
	"syscall"

	"golang.org/x/net/netutil"

	"weft/node/report"
)

// Options say who may use a server. The zero value suits loopback.
type Options struct {
	// Token, if set, must come with every control. Off loopback the controls are closed without one.
	Token string
	// Hosts lists the names under which the server may be asked, besides
	// localhost and the name that it listens on.
	Hosts  []string
	Logger *slog.Logger
}

// Server is a bound port, and after [Server.Serve] the API on it.
type Server struct {
	listener net.Listener
	address  netip.AddrPort
	guard    guard
	log      *slog.Logger
	http     *http.Server
	cancel   context.CancelFunc
	served   chan struct{}
}

// Listen binds host:port, where port 0 picks one. It is apart from Serve so that
// a port in use is found before a network is started. Early clients wait.
func Listen(address string, o Options) (*Server, error) {
	listener, err := net.Listen("tcp", address)
	if errors.Is(err, syscall.EADDRINUSE) {
		return nil, &problem{
			fmt.Sprintf("the API cannot listen on %s: that port is already in use", address),
			fmt.Sprintf(`if that is another weft, "weft watch --api %s" shows it; --api 127.0.0.1:0 picks a free port`, address),
			err,
		}
	} else if err != nil {
		return nil, &problem{
			fmt.Sprintf("the API cannot listen on %s: %v", address, cmp.Or(errors.Unwrap(err), err)),
			"--api takes an address of this machine and a free port; 127.0.0.1:0 picks one",
			err,
		}
	}
	bound := listener.Addr().(*net.TCPAddr).AddrPort()
	host, _, _ := net.SplitHostPort(address)
	return &Server{
		listener: netutil.LimitListener(listener, maxConnections),
		address:  netip.AddrPortFrom(bound.Addr().Unmap(), bound.Port()),
		guard:    guard{exposed: !bound.Addr().IsLoopback(), token: o.Token, hosts: append([]string{host}, o.Hosts...)},
		log:      cmp.Or(o.Logger, slog.New(slog.DiscardHandler)),
	}, nil
}

// URL is where a client on this machine finds the server.
func (s *Server) URL() string {
	ip := s.address.Addr()
	if ip.IsUnspecified() {
		ip = netip.AddrFrom4([4]byte{127, 0, 0, 1})
	}
	return "http://" + netip.AddrPortFrom(ip, s.address.Port()).String()
}

// Exposed reports whether the server listens off loopback.
func (s *Server) Exposed() bool { return s.guard.exposed }

// Serve starts to answer for a service, and returns. Call it at most once.
func (s *Server) Serve(service report.Service) {
	ctx, cancel := context.WithCancel(context.Background())
	s.cancel, s.served = cancel, make(chan struct{})
	s.http = &http.Server{
		Handler:           newHandler(service, s.guard, s.log),
		BaseContext:       func(net.Listener) context.Context { return ctx },
		MaxHeaderBytes:    maxHeaderBytes,
		ReadHeaderTimeout: headerTimeout,
		IdleTimeout:       idleTimeout,
		ErrorLog:          slog.NewLogLogger(s.log.Handler(), slog.LevelWarn),
	}
	go func() {
		defer close(s.served)
		if err := s.http.Serve(s.listener); !errors.Is(err, http.ErrServerClosed) {
			s.log.Error("the API stopped", "error", err)
		}
	}()
}

// Close ends streams and long polls, lets answers drain briefly, and frees the port.
func (s *Server) Close() error {
	if s.http == nil {
		return s.listener.Close()
	}
	s.cancel()
	ctx, cancel := context.WithTimeout(context.Background(), closeTimeout)
	defer cancel()
	err := s.http.Shutdown(ctx)
	if errors.Is(err, context.DeadlineExceeded) {
		err = s.http.Close()
	}
	<-s.served
	return err
}
