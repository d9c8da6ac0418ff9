// Crosscheck sends a file of cases to a live gateway and prints a verdict for each.
package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log"
	"mime/multipart"
	"net/http"
	"net/url"
	"os"

	"saltgate"
)

type call struct {
	Scheme                                   saltgate.Scheme
	Algorithm                                saltgate.Algorithm
	App, Secret, Channel, Method, Path, JSON string
	Query, Fields                            [][2]string
	WithParams                               bool   `json:"with_params"`
	PathTemplate                             string `json:"path_template"`
	BodyType                                 string `json:"body_type"`
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func encode(pairs [][2]string) string {
	values := url.Values{}
	for _, pair := range pairs {
		values.Add(pair[0], pair[1])
	}
	return values.Encode()
}

func (c call) body() (contentType string, body *bytes.Buffer) {
	body = new(bytes.Buffer)
	switch c.BodyType {
	case "json":
		return "application/json", bytes.NewBufferString(c.JSON)
	case "form":
		return "application/x-www-form-urlencoded", bytes.NewBufferString(encode(c.Fields))
	case "multipart":
		writer := multipart.NewWriter(body)
		for _, pair := range c.Fields {
			check(writer.WriteField(pair[0], pair[1]))
		}
		check(writer.Close())
		contentType = writer.FormDataContentType()
	}
	return contentType, body
}

func (c call) verdict(base string) string {
	contentType, body := c.body()
	request, err := http.NewRequest(c.Method, base+c.Path, body)
	check(err)
	request.URL.RawQuery = encode(c.Query)
	if contentType != "" {
		request.Header.Set("Content-Type", contentType)
	}
	signer := saltgate.Signer{
		Scheme: c.Scheme, App: c.App, Secret: saltgate.NewSecret(c.Secret), Channel: c.Channel,
		Algorithm: c.Algorithm, WithParams: c.WithParams, PathTemplate: c.PathTemplate,
	}
	response, err := signer.Client().Do(request)
	if refusal := new(saltgate.Error); errors.As(err, &refusal) {
		return refusal.Name
	}
	check(err)
	defer response.Body.Close()
	_, err = io.Copy(io.Discard, response.Body)
	check(err)
	if response.StatusCode/100 != 2 {
		return response.Status
	}
	return "ok"
}

func main() {
	var file struct {
		BaseURL string `json:"base_url"`
		Cases   []call
	}
	text, err := os.ReadFile(os.Args[1])
	check(err)
	check(json.Unmarshal(text, &file))
	for _, each := range file.Cases {
		fmt.Println(each.verdict(file.BaseURL))
	}
}
