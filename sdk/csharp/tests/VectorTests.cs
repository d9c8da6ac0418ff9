using System;
using System.Linq;
using System.Net.Http;
using System.Text;
using Saltgate;

internal static class VectorTests
{
    private static readonly string[] Schemes = { "header", "appid", "accesskey" };
    private static readonly string[] GatewayOnly = { "no_route", "path_not_permitted",
                                                     "app_disabled", "app_expired", "too_large" };

    public static void SignerGivesEachSignature()
    {
        var vectors = Data.Load(Check.Vectors + "/sign.json")
                          .Children.FindAll(each => Schemes.Contains(each.Text("scheme")) &&
                                                    each.Text("family") != "php");
        foreach (Parameter vector in vectors)
        {
            Signer signer = Data.SignerOf(vector);
            long time =
                long.Parse(vector.Text("time")) * (signer.Scheme == SignScheme.AppId ? 1000 : 1);
            signer.Clock = () => DateTimeOffset.FromUnixTimeMilliseconds(time);
            signer.Nonce = () => vector.Text("nonce");
            signer.WithParams = vector.Get("params") != null;
            signer.PathTemplate = vector.Text("path");
            string query =
                new FormUrlEncodedContent(vector.Pairs("params")).ReadAsStringAsync().Result;
            SaltgateRequest sent = signer.Sign(new SaltgateRequest("GET", "/x?" + query));
            string signature = signer.Scheme == SignScheme.Header ? sent.Header("Sign-sign")
                                                                  : sent.Url.Split('=').Last();
            Check.Equal(vector.Text("signature"), signature, vector.Text("name"));
        }
        Check.Equal(true, vectors.Count >= 9);
    }

    public static void BothAppIdFamiliesWriteEachString()
    {
        var scheme = new AppIdScheme();
        var vectors = Data.Load(Check.Vectors + "/sign.json")
                          .Children.FindAll(each => each.Get("family") != null);
        foreach (Parameter vector in vectors)
        {
            var pairs = vector.Pairs("params").ToList();
            if (vector.Text("scheme") == "appid")
            {
                pairs.Add(Data.Pair("appId", vector.Text("app")));
                pairs.Add(Data.Pair("nonce", vector.Text("nonce")));
                pairs.Add(Data.Pair("timestamp", vector.Text("time")));
            }
            var request = new SaltgateRequest(
                "GET", "/?" + new FormUrlEncodedContent(pairs).ReadAsStringAsync().Result);
            Dialect dialect = scheme.Dialects[vector.Text("family") == "php" ? 1 : 0];
            string secret = vector.Get("secret").Value;
            string message =
                scheme.Message(dialect.Write(Parameters.Read(request, true).All), secret);
            Check.Equal(vector.Text("string_to_sign"), Octets.Text(message));
            Check.Equal(
                vector.Text("signature").ToLowerInvariant(),
                Digest.Hex(Data.Named<SignAlgorithm>(vector.Text("algorithm")), message, secret));
        }
        Check.Equal(true, vectors.Count >= 6);
    }

    public static void VerifierGivesEachVerdict()
    {
        var verified = Schemes.Concat(new[] { "rfc9421" });
        var vectors =
            Data.Load(Check.Vectors + "/verify.json")
                .Children.FindAll(each => verified.Contains(each.Get("route").Text("scheme")) &&
                                          each.Get("app").Get("public-key") == null &&
                                          !GatewayOnly.Contains(each.Text("expect")));
        foreach (Parameter vector in vectors)
        {
            Parameter known = vector.Get("app"), route = vector.Get("route"),
                      sent = vector.Get("request");
            var app = new App(known.Text("app-code"), known.Text("secret-key"));
            app.Channel = known.Text("channel-id");
            app.Algorithm = Data.Named<SignAlgorithm>(known.Get("algorithm")?.Value ?? "md5");
            var verifier = new Verifier(Data.Named<SignScheme>(route.Text("scheme")),
                                        code => code == app.Code ? app : null);
            verifier.PathTemplate = route.Text("path");
            verifier.WithParams = route.Text("with-params") == "true";
            verifier.Strict = route.Text("strict") == "true";
            if (route.Get("single-use") != null)
            {
                verifier.SingleUse = route.Text("single-use") == "true";
            }
            verifier.Clock = () =>
                DateTimeOffset.FromUnixTimeMilliseconds(long.Parse(vector.Text("now")));
            var request =
                new SaltgateRequest(sent.Text("method"), sent.Text("target"), sent.Pairs("headers"),
                                    Encoding.UTF8.GetBytes(sent.Text("body")));
            Check.Equal(vector.Text("expect"), verifier.Verdict(request), vector.Text("name"));
        }
        Check.Equal(true, vectors.Count >= 144, $"{vectors.Count} vectors are enough");
    }

    public static void Sm3GivesThePublishedValues()
    {
        Check.Equal("66c7f0f462eeedd9d1f2d46bdc10e4e24167c4875cf2f7a2297da02b8f4ba8e0",
                    Digest.Hex(SignAlgorithm.Sm3, "abc", ""));
        Check.Equal(
            "debe9ff92275b8a138604889c18e5a4d6fdb70e5387e5765293dcba39c0c5732",
            Digest.Hex(SignAlgorithm.Sm3, string.Concat(Enumerable.Repeat("abcd", 16)), ""));
    }
}
