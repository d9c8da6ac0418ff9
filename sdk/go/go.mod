module saltgate

go 1.19

require github.com/emmansun/gmsm v0.29.0

require golang.org/x/sys v0.25.0 // indirect
