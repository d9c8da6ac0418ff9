// Orders makes one signed call, with settings from the environment or from ./.env.
package main

import (
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"regexp"
	"strings"
	"time"

	"saltgate"
)

func setting(name string) string {
	if value, set := os.LookupEnv(name); set {
		return value
	}
	file, err := os.ReadFile(".env")
	if err != nil && !errors.Is(err, os.ErrNotExist) {
		log.Fatal(err)
	}
	line := regexp.MustCompile(`(?m)^\x{feff}?[ \t]*(?:export[ \t]+)?` + name +
		`[ \t]*=[ \t]*(?:"(.*?)"|'(.*?)'|(.*?))(?:[ \t]+#.*)?[ \t\r]*$`)
	value := ""
	for _, found := range line.FindAllStringSubmatch(string(file), -1) {
		value = strings.Join(found[1:], "")
	}
	return value
}

func required(name string) string {
	value := setting(name)
	if value == "" {
		log.Fatalf("%s is not set; put it in .env or the environment.", name)
	}
	return value
}

func main() {
	log.SetFlags(0)
	signer := saltgate.Signer{
		App:       required("ACCESS_KEY_ID"),
		Secret:    saltgate.NewSecret(required("SECRET_KEY")),
		Channel:   setting("CHANNEL_ID"),
		Algorithm: saltgate.Algorithm(setting("SIGN_ALGORITHM")),
	}
	client := signer.Client()
	client.Timeout = 30 * time.Second
	response, err := client.Get(strings.TrimRight(required("API_BASE_URL"), "/") + "/api/orders")
	if err != nil {
		log.Fatal(err)
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(string(body))
	if response.StatusCode/100 != 2 {
		log.Fatal(response.Status)
	}
}
