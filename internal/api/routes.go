package api

import (
	"context"
	"net/http"
	"net/url"
	"path"
	"strings"

	"github.com/zeroin/zeroin/internal/api/access"
	"github.com/zeroin/zeroin/pkg/protocol"
)

const prefix = "/api/v1"

type route struct {
	method, pattern string
	// roles is nil where no token is needed.
	roles  []protocol.Role
	handle handler
}

// handler writes its answer, or else returns an error for writeProblem.
type handler func(*server, context.Context, *call) error

var (
	users   = []protocol.Role{protocol.RoleUser, protocol.RoleAdmin}
	admin   = []protocol.Role{protocol.RoleAdmin}
	workers = []protocol.Role{protocol.RoleWorker}
)

var routes = []route{
	{http.MethodGet, prefix + "/studies", users, (*server).listStudies},
	{http.MethodPost, prefix + "/studies", users, (*server).submitStudy},
	{http.MethodGet, prefix + "/studies/{id}", users, onStudy(access.Studies.Find)},
	{http.MethodDelete, prefix + "/studies/{id}", users, (*server).deleteStudy},
	{http.MethodGet, prefix + "/studies/{id}/report", users, (*server).reportStudy},
	{http.MethodPost, prefix + "/studies/{id}/pause", users, onStudy(access.Studies.Pause)},
	{http.MethodPost, prefix + "/studies/{id}/resume", users, onStudy(access.Studies.Resume)},
	{http.MethodPost, prefix + "/studies/{id}/cancel", users, onStudy(access.Studies.Cancel)},
	{http.MethodPost, prefix + "/studies/{id}/extend", users, (*server).extendStudy},
	{http.MethodGet, exportPattern, users, (*server).exportStudy},
	{http.MethodPost, importPattern, users, (*server).importStudy},
	{http.MethodGet, prefix + "/workers", users, (*server).listWorkers},
	{http.MethodGet, prefix + "/tenants", admin, (*server).listTenants},
	{http.MethodPost, prefix + "/tenants", admin, (*server).addTenant},
	{http.MethodPatch, prefix + "/tenants/{name}", admin, (*server).setTenant},
	{http.MethodGet, prefix + "/tokens", admin, (*server).listTokens},
	{http.MethodPost, prefix + "/tokens", admin, (*server).addToken},
	{http.MethodDelete, prefix + "/tokens/{id}", admin, (*server).revokeToken},
	{http.MethodGet, prefix + "/connection", workers, (*server).connection},
	{http.MethodGet, "/healthz", nil, (*server).health},
	{http.MethodGet, "/readyz", nil, (*server).ready},
	{http.MethodGet, "/metrics", nil, (*server).metrics},
	{http.MethodGet, "/openapi.yaml", nil, (*server).openAPI},
}

func (s *server) newMux() *http.ServeMux {
	mux := http.NewServeMux()
	allowed := map[string][]string{}
	for _, rt := range routes {
		allowed[rt.pattern] = append(allowed[rt.pattern], rt.method)
		mux.HandleFunc(rt.method+" "+rt.pattern, func(w http.ResponseWriter, r *http.Request) {
			c := &call{w: w, r: r}
			if err := s.serve(rt, c); err != nil {
				s.writeProblem(c, err)
			}
		})
	}
	for pattern, methods := range allowed {
		mux.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("Allow", strings.Join(methods, ", "))
			s.writeProblem(&call{w: w, r: r}, access.Refuse(http.StatusMethodNotAllowed, "%s takes only %s", pattern, strings.Join(methods, " or ")))
		})
	}
	mux.HandleFunc("/", s.noRoute)
	return mux
}

func (s *server) noRoute(w http.ResponseWriter, r *http.Request) {
	s.writeProblem(&call{w: w, r: r}, access.Refuse(http.StatusNotFound, "there is no such route; /openapi.yaml lists them"))
}

// stillEscaped returns a copy of r whose path values keep their escapes, until
// call.pathValue undoes them. ServeMux would take the name "/" for a final slash.
func stillEscaped(r *http.Request) *http.Request {
	routed := *r
	routed.URL = &url.URL{Path: r.URL.EscapedPath(), RawQuery: r.URL.RawQuery}
	return &routed
}

// dispatch refuses a path that ServeMux would redirect, so every answer is JSON.
func (s *server) dispatch(w http.ResponseWriter, r *http.Request) {
	if r.URL.Path != path.Clean("/"+r.URL.Path) {
		s.noRoute(w, r)
		return
	}
	s.mux.ServeHTTP(w, r)
}
