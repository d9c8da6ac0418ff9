using System;
using System.Linq;
using System.Text;
using System.Threading.Tasks;
using Saltgate;

internal static class Rfc9421Tests
{
    public static void AppendixB25()
    {
        byte[] key = Convert.FromBase64String("uzvJfB4u3N0Jy4T7NZ75MDVcr8zSTInedJtkgcu46YW4" +
                                              "XByzNJjxBdtjUkdJPBtbmHhIDi6pcl8jsasjlTMtDQ==");
        var headers = new[] { Data.Pair("Host", "example.com"),
                              Data.Pair("Date", "Tue, 20 Apr 2021 02:07:55 GMT"),
                              Data.Pair("Content-Type", "application/json") };
        var request = new SaltgateRequest("POST", "/foo?param=Value&Pet=dog", headers);
        string[] names = { "date", "@authority", "content-type" };
        const string parameters = ";created=1618884473;keyid=\"test-shared-secret\"";
        Check.Equal(":pxcQw6G3AjtMBQjwo8XzkZf/bws5LelbaMk5rGIGtE8=:",
                    Rfc9421Scheme.Signature(request, names, parameters, Octets.Of(key)));
    }

    public static void SignerAddsEachVectorsHeaders()
    {
        var vectors = Data.Load(Check.Vectors + "/sign.json")
                          .Children.FindAll(each => each.Text("scheme") == "rfc9421" &&
                                                    each.Text("algorithm") == "hmac-sha256");
        foreach (Parameter vector in vectors)
        {
            Signer signer = Data.SignerOf(vector);
            signer.Clock = () =>
                DateTimeOffset.FromUnixTimeSeconds(long.Parse(vector.Text("time")));
            signer.Nonce = () => vector.Text("nonce");
            Parameter plain = vector.Get("request");
            SaltgateRequest sent = signer.Sign(new SaltgateRequest(
                plain.Text("method"), plain.Text("target"), plain.Pairs("headers"),
                Encoding.UTF8.GetBytes(plain.Text("body"))));
            Check.Equal(string.Concat(plain.Pairs("headers").Concat(vector.Pairs("added_headers"))),
                        string.Concat(sent.Headers), vector.Text("name"));
        }
        Check.Equal(true, vectors.Count >= 6);
    }

    public static void AnUnusableNonceIsNotSigned()
    {
        foreach (string nonce in new[] { "", "é", "a\r\nb", new string('n', 129) })
        {
            var signer = new Signer("app", "key") { Scheme = SignScheme.Rfc9421 };
            signer.Nonce = () => nonce;
            var request = new SaltgateRequest("GET", "/");
            Check.Equal("malformed_request",
                        Check.Verdict(() => Task.FromResult(signer.Sign(request))));
        }
    }

    public static void EscapedStringsAreReadBack()
    {
        var app = new App("a\"b\\c;d, e", "key");
        var signer = new Signer(app.Code, "key") { Scheme = SignScheme.Rfc9421 };
        var verifier = new Verifier(SignScheme.Rfc9421, code => code == app.Code ? app : null);
        Check.Equal("ok", verifier.Verdict(signer.Sign(new SaltgateRequest("GET", "/"))));
    }
}
