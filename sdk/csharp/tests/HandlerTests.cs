using System;
using System.Linq;
using System.Net;
using System.Net.Http;
using System.Net.Sockets;
using System.IO;
using System.Text;
using System.Threading;
using System.Threading.Tasks;
using Saltgate;

internal static class HandlerTests
{
    public static void OnlyTheSignedResponseToThisRequestPasses()
    {
        Parameter vector = Data.Load(Check.Vectors + "/sign.json")
                               .Children.Find(each => each.Text("scheme") == "appid-response" &&
                                                      each.Text("family") == "node");
        string good =
            "{\"code\":0,\"msg\":\"ok\",\"data\":\"{\\\"id\\\":1}\",\"nonce\":\"n1\",\"sign\":\"" +
            vector.Text("signature") + "\"}";
        var signer = new Signer("app", vector.Text("secret")) { Scheme = SignScheme.AppId,
                                                                Nonce = () => "n1" };
        Check.Equal("ok", Answered(new SigningHandler(signer), "200 OK", good));
        Check.Equal("ok", Answered(new SigningHandler(signer), "200 OK", ""));
        foreach (string bad in new[] { good.Replace("ok", "no"),
                                       good.Replace("0,", "0,\"more\":[],"),
                                       good.Replace("0,", "0,\"code\":0,"), "{}", "text" })
        {
            Check.Equal("bad_response", Answered(new SigningHandler(signer), "200 OK", bad), bad);
        }
        signer.Nonce = () => "n2";
        Check.Equal("bad_response", Answered(new SigningHandler(signer), "200 OK", good));
        Check.Equal("ok", Answered(new SigningHandler(signer) { CheckResponses = false }, "200 OK",
                                   "text"));
    }

    public static void ARefusalIsThrownByName()
    {
        var handler = new SigningHandler(new Signer("app", "secret"));
        Check.Equal("rate_limited",
                    Answered(handler, "429 Slow\r\nX-Sign-Error: rate_limited", "not JSON"));
    }

    public static void ARedirectIsNotFollowed()
    {
        // The server answers once, so a second call would fail.
        var signer = new Signer("app", "secret") { Scheme = SignScheme.Rfc9421 };
        Check.Equal("ok",
                    Answered(new SigningHandler(signer), "302 Found\r\nLocation: /other", ""));
        string complaint = "";
        try
        {
            Answered(new SigningHandler(signer) { InnerHandler = new HttpClientHandler() },
                     "200 OK", "");
        }
        catch (InvalidOperationException failure)
        {
            complaint = failure.Message;
        }
        Check.Equal(true, complaint.Contains("AllowAutoRedirect"));
    }

    public static void ARetryIsSignedAfresh()
    {
        foreach (SignScheme scheme in Enum.GetValues(typeof(SignScheme)))
        {
            var server =
                new VerifyingHandler(new Verifier(scheme, code => new App(code, "secret")));
            var client = new HttpMessageInvoker(new SigningHandler(
                new Signer("app", "secret") { Scheme = scheme }) { InnerHandler = server });
            var request =
                new HttpRequestMessage(HttpMethod.Get, "http://127.0.0.1/城市/a b?q=1#top");
            Check.Equal("ok",
                        Check.Verdict(() => client.SendAsync(request, CancellationToken.None)));
            Check.Equal("ok",
                        Check.Verdict(() => client.SendAsync(request, CancellationToken.None)));
        }
    }

    private static string Answered(SigningHandler handler, string head, string body)
    {
        var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        string url = $"http://{listener.LocalEndpoint}/x";
        Task.Run(
            () => AnswerOnce(
                listener,
                $"HTTP/1.1 {head}\r\nConnection: close\r\nContent-Length: {body.Length}\r\n\r\n{body}"));
        try
        {
            return Check.Verdict(() => new HttpClient(handler).GetAsync(url));
        }
        finally
        {
            listener.Stop();
        }
    }

    private static void AnswerOnce(TcpListener listener, string answer)
    {
        using (TcpClient caller = listener.AcceptTcpClient())
        {
            listener.Stop();
            var reader = new StreamReader(caller.GetStream());
            while (!string.IsNullOrEmpty(reader.ReadLine()))
            {
            }
            caller.Client.Send(Encoding.ASCII.GetBytes(answer));
        }
    }

    private sealed class VerifyingHandler : HttpMessageHandler
    {
        private readonly Verifier verifier;

        public VerifyingHandler(Verifier verifier)
        {
            this.verifier = verifier;
        }

        protected override async Task<HttpResponseMessage> SendAsync(HttpRequestMessage request,
                                                                     CancellationToken token)
        {
            var headers = request.Headers.SelectMany(
                header => header.Value.Select(value => Data.Pair(header.Key, value)));
            await verifier.VerifyAsync(
                new SaltgateRequest("GET", request.RequestUri.PathAndQuery, headers));
            return new HttpResponseMessage();
        }
    }
}
