module saltgate

go 1.19

require (
	github.com/dunglas/httpsfv v1.1.2
	github.com/emmansun/gmsm v0.29.0
)

require golang.org/x/sys v0.25.0 // indirect
