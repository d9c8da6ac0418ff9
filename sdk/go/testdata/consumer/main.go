// Consumer is built outside the checkout, against the installed module.
package main

import (
	"log"
	"net/http"
	"net/url"

	"saltgate"
)

func main() {
	signer := saltgate.Signer{App: "app1", Secret: saltgate.NewSecret("key"), Algorithm: saltgate.SM3}
	signed, err := signer.Sign(&http.Request{URL: &url.URL{Path: "/api/orders"}})
	if err != nil || len(signed.Request.URL.Query().Get("signature")) != 64 {
		log.Fatal("The installed module does not sign: ", err)
	}
}
