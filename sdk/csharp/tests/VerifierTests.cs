using System;
using System.Linq;
using System.Text;
using Saltgate;

internal static class VerifierTests
{
    private static readonly DateTimeOffset Start = DateTimeOffset.FromUnixTimeSeconds(1767225600);

    public static void ARequestIsGoodOnceToTheEndOfItsWindow()
    {
        foreach (SignScheme scheme in Enum.GetValues(typeof(SignScheme)))
        {
            SaltgateRequest request = Signed(scheme);
            Verifier verifier = VerifierOf(scheme);
            DateTimeOffset first = Start.AddMinutes(scheme == SignScheme.Header ? -1 : -5);
            DateTimeOffset last = Start.AddMinutes(scheme == SignScheme.Header ? 30 : 5);
            DateTimeOffset[] times = { first.AddMilliseconds(-1), first, last, last.AddTicks(9999),
                                       last.AddMilliseconds(1) };
            string[] verdicts = { "not_yet_valid", "ok", "replayed", "replayed", "expired" };
            for (int at = 0; at < times.Length; at++)
            {
                verifier.Clock = () => times[at];
                Check.Equal(verdicts[at], verifier.Verdict(request), scheme.ToString());
            }
        }
    }

    public static void ASignatureThatHeldIsSpentByItsRefusal()
    {
        Verifier verifier = VerifierOf(SignScheme.AppId);
        SaltgateRequest sent =
            Signed(SignScheme.AppId, new SaltgateRequest("GET", "/x?memo=x%26money%3D9"));
        var cut = new SaltgateRequest("GET", sent.Url.Replace("%26money%3D", "&money="));
        Check.Equal("unsigned_content", verifier.Verdict(sent));
        Check.Equal("unsigned_content", verifier.Verdict(sent));
        Check.Equal("replayed", verifier.Verdict(cut));
    }

    public static void AForgeryUsesNoNonce()
    {
        Verifier verifier = VerifierOf(SignScheme.AccessKey);
        SaltgateRequest request = Signed(SignScheme.AccessKey);
        Check.Equal("bad_signature", verifier.Verdict(request.WithField("more", "1")));
        Check.Equal("ok", verifier.Verdict(request));
    }

    public static void OtherHexCaseIsStillAReplay()
    {
        Verifier verifier = VerifierOf(SignScheme.Header);
        SaltgateRequest request = Signed(SignScheme.Header);
        Check.Equal("ok", verifier.Verdict(request));
        Check.Equal("replayed", verifier.Verdict(request.WithHeader(
                                    "Sign-sign", request.Header("Sign-sign").ToUpperInvariant())));
    }

    public static void TheStoreForgetsOnlyWhatHasExpired()
    {
        DateTimeOffset now = Start;
        var store = new MemoryNonceStore(() => now);
        Func<int> claimAll = () => Enumerable.Range(0, 9000).AsParallel().Count(
            key => store.ClaimAsync($"{key % 3000}", now).Result);
        Check.Equal(3000, claimAll());
        Check.Equal(0, claimAll());
        now = now.AddMilliseconds(1);
        Check.Equal(3000, claimAll());
    }

    public static void BrokenJsonIsNotSigned()
    {
        string[] bodies = { "{\"a\":01}",
                            "{\"a\":NaN}",
                            "{\"a\":1,}",
                            "{\"a\":1}x",
                            "{\"a\":1",
                            "{\"a\":\"\\ud83d\"}",
                            "{\"a\":\"\\x\"}",
                            "{\"a\":\"\n\"}",
                            "[1 2]",
                            "[,1]",
                            "\"\\" };
        foreach (string body in bodies)
        {
            Check.Equal("malformed_request", RoundTrip("application/json", body), body);
        }
        Check.Equal("too_large", RoundTrip("application/json", new string('[', 100000)));
        Check.Equal("ok", RoundTrip("application/json", "{\"__type\":\"\\\\u\\b\",\"\":-0E+1}"));
    }

    public static void DoubtfulMultipartIsNotSigned()
    {
        const string type = "multipart/form-data; boundary=b";
        const string body =
            "--b\r\nContent-Disposition: form-data; name=\"a\"\r\n\r\n1\r\n--b--\r\n";
        Check.Equal("ok", RoundTrip(type, body));
        Check.Equal("unsigned_content", RoundTrip(type, body.Replace("\"a\"", "a; filename=f")));
        Check.Equal("malformed_request", RoundTrip(type + "; boundary=c", body));
        foreach (string name in new[] { "a; name=b", "a; filename=\"\"", "a; filename*=f",
                                        "\"a\\b\"", "a\r\n b: c",
                                        "a\r\nContent-Transfer-Encoding: base64" })
        {
            Check.Equal("malformed_request", RoundTrip(type, body.Replace("\"a\"", name)), name);
        }
        Check.Equal("malformed_request", RoundTrip(type, body + "more"));
    }

    public static void NumbersAreSpelledAsJavaDoes()
    {
        string[] sent =
            "100.50 100.00 1e2 0.0001 0.001 12345678.9 -0.0 10 1e99999999999".Split(' ');
        Check.Equal("100.5 100.0 100.0 1.0E-4 0.001 1.23456789E7 -0.0 10 1e99999999999",
                    string.Join(" ", sent.Select(JavaNumber.Spell)));
    }

    private static string RoundTrip(string type, string body)
    {
        var request = new SaltgateRequest("POST", "/x", new[] { Data.Pair("Content-Type", type) },
                                          Encoding.UTF8.GetBytes(body));
        return Check.Verdict(
            () => VerifierOf(SignScheme.AppId).VerifyAsync(Signed(SignScheme.AppId, request)));
    }

    private static SaltgateRequest Signed(SignScheme scheme, SaltgateRequest request = null)
    {
        var signer = new Signer("app", "secret") { Scheme = scheme, Clock = () => Start };
        return signer.Sign(request ?? new SaltgateRequest("GET", "/x?a=1"));
    }

    private static Verifier VerifierOf(SignScheme scheme)
    {
        var app = new App("app", "", "older", "secret");
        return new Verifier(scheme, code => app) { SingleUse = true, Strict = true,
                                                   Clock = () => Start };
    }
}
