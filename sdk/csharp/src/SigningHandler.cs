using System;
using System.Collections.Generic;
using System.Linq;
using System.Net.Http;
using System.Threading;
using System.Threading.Tasks;

namespace Saltgate
{
/// <summary>Signs what an HttpClient sends, and throws the gateway's refusals.</summary>
public sealed class SigningHandler : DelegatingHandler
{
    private readonly object gate = new object();
    private readonly Signer signer;

    /// <summary>An inner handler, if one is set, must not follow redirects.</summary>
    public SigningHandler(Signer signer)
    {
        this.signer = signer ?? throw new ArgumentNullException(nameof(signer));
    }

    /// <summary><c>appid</c>: turn off for routes with <c>sign-response: false</c>.</summary>
    public bool CheckResponses { get; set; } = true;

    /// <inheritdoc/>
    protected override async Task<HttpResponseMessage> SendAsync(
        HttpRequestMessage request, CancellationToken cancellationToken)
    {
        PrepareTransport();
        Uri original = request.RequestUri;
        SaltgateRequest plain = await Capture(request).ConfigureAwait(false);
        SaltgateRequest signed = signer.Sign(plain);
        foreach (var header in signed.Headers.Except(plain.Headers))
        {
            request.Content?.Headers.Remove(header.Key);
            request.Headers.Remove(header.Key);
            request.Headers.Add(header.Key, header.Value);
        }
        HttpResponseMessage response = null;
        try
        {
            request.RequestUri = new Uri(signed.Url);
            response = await base.SendAsync(request, cancellationToken).ConfigureAwait(false);
            // Reading a body takes no token in .NET Standard 2.0, but disposing ends it.
            using (cancellationToken.Register(response.Dispose))
            {
                await Check(signed, response).ConfigureAwait(false);
            }
            return response;
        }
        catch
        {
            response?.Dispose();
            cancellationToken.ThrowIfCancellationRequested();
            throw;
        }
        finally
        {
            // An outer handler may retry this message, which is then signed afresh.
            request.RequestUri = original;
        }
    }

    private static async Task<SaltgateRequest> Capture(HttpRequestMessage request)
    {
        // Reading buffers the content, so these are the bytes that will be sent.
        byte[] body = await Read(request.Content).ConfigureAwait(false);
        var headers = request.Content == null ? request.Headers.ToList()
                                              : request.Headers.Concat(request.Content.Headers);
        string url =
            request.RequestUri.GetComponents(UriComponents.HttpRequestUrl, UriFormat.UriEscaped);
        return new SaltgateRequest(
            request.Method.Method, url,
            headers.SelectMany(header => header.Value.Select(
                                   value => new KeyValuePair<string, string>(header.Key, value))),
            body);
    }

    private static Task<byte[]> Read(HttpContent content) =>
        content?.ReadAsByteArrayAsync() ?? Task.FromResult(new byte[0]);

    private static string MessageOf(byte[] refusal)
    {
        const string fallback = "The gateway refused the request.";
        try
        {
            Parameter message =
                Json.Parse(Octets.Of(refusal)).Children?.Find(each => each.Name == "message");
            return message == null ? fallback : Octets.Text(message.Value);
        }
        catch (SaltgateException)
        {
            return fallback;
        }
    }

    private void PrepareTransport()
    {
        lock (gate)
        {
            if (InnerHandler == null)
            {
                InnerHandler = new HttpClientHandler { AllowAutoRedirect = false };
            }
        }
        HttpMessageHandler last = InnerHandler;
        while (last is DelegatingHandler)
        {
            last = ((DelegatingHandler)last).InnerHandler;
        }
        // By name, since .NET Standard 2.0 does not know SocketsHttpHandler.
        if (true.Equals(last?.GetType().GetProperty("AllowAutoRedirect")?.GetValue(last)))
        {
            throw new InvalidOperationException("A redirect could carry the signature to another " +
                                                "host; set AllowAutoRedirect = false.");
        }
    }

    private async Task Check(SaltgateRequest signed, HttpResponseMessage response)
    {
        int status = (int)response.StatusCode;
        IEnumerable<string> errors;
        if (response.Headers.TryGetValues("X-Sign-Error", out errors))
        {
            byte[] refusal = await Read(response.Content).ConfigureAwait(false);
            throw new SaltgateException(errors.First(), status, MessageOf(refusal));
        }
        if (signer.Scheme == SignScheme.AppId && CheckResponses && response.IsSuccessStatusCode)
        {
            byte[] body = await Read(response.Content).ConfigureAwait(false);
            if (body.Length > 0 && !signer.IsSignedResponse(signed, body))
            {
                throw new SaltgateException(
                    "bad_response", status,
                    "The response is not signed for this request; do not trust it.");
            }
        }
    }
}
}
