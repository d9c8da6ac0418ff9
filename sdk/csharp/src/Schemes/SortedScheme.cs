using System;
using System.Globalization;
using System.Linq;
using System.Text.RegularExpressions;

namespace Saltgate
{
// What `appid` and `accesskey` share: the signing fields are among the sorted parameters.
internal abstract class SortedScheme : Scheme
{
    private static readonly TimeSpan Window = TimeSpan.FromMinutes(5);

    // The first is the one that we sign in.
    public abstract Dialect[] Dialects { get; }

    protected abstract string AppField { get; }

    protected virtual string ChannelField => null;

    protected abstract long TimeUnit { get; }

    protected abstract bool ReadsJson { get; }

    private bool Encodes => Dialects[0].Encode != null;

    public abstract string Message(string pairs, string secret);

    public override SaltgateRequest Sign(Signer signer, SaltgateRequest request)
    {
        request = request.WithField(AppField, signer.App);
        if (ChannelField != null)
        {
            request = request.WithField(
                ChannelField, string.IsNullOrEmpty(signer.Channel) ? signer.App : signer.Channel);
        }
        long time = signer.Clock().ToUnixTimeMilliseconds() / TimeUnit;
        request = request.WithField("timestamp", time.ToString(CultureInfo.InvariantCulture))
                      .WithField("nonce", signer.Nonce());

        // A stand-in for the signature lets the request meet the gateway's checks here.
        string field = SignatureField(new Parameters());
        Parameters parameters = Parameters.Read(request.WithField(field, "?"), ReadsJson);
        TakeSignature(parameters);
        string message = Message(Dialects[0].Write(parameters.All), signer.Secret);
        return request.WithField(field, Respell(Digest.Hex(signer.Algorithm ?? SignAlgorithm.Md5,
                                                           message, signer.Secret)));
    }

    public override Offer Read(Verifier route, SaltgateRequest request)
    {
        Parameters parameters = Parameters.Read(request, ReadsJson);
        string signature = TakeSignature(parameters);
        var offer = new Offer { App = parameters.Field(AppField), TimeUnit = TimeUnit };
        offer.Channel = ChannelField == null ? null : parameters.Field(ChannelField);
        offer.Time = parameters.Field("timestamp");
        offer.Ttl = route.Ttl ?? Window;
        offer.MaxFuture = route.MaxFuture ?? Window;
        offer.Match = (algorithm, secret) =>
        {
            foreach (Dialect dialect in Dialects)
            {
                string message = Message(dialect.Write(parameters.All), secret);
                if (Digest.Matches(Digest.Hex(algorithm, message, secret), signature))
                {
                    dialect.CheckNames(parameters);
                    return () => dialect.CheckCovered(parameters);
                }
            }
            return null;
        };
        // Unencoded text can be split into fields in several ways, each with another nonce.
        if (!Encodes)
        {
            offer.Claims.Add("signature:" + signature.ToLowerInvariant());
            CheckNoLaterTime(Dialects[0].Write(parameters.All), offer.Time);
        }
        offer.Claims.Add("nonce:" + Octets.Encode(parameters.Field("nonce")));
        return offer;
    }

    protected abstract string SignatureField(Parameters parameters);

    protected virtual string Respell(string hex) => hex;

    // The same text could be cut into a request of that time, and pass again once it is forgotten.
    private static void CheckNoLaterTime(string pairs, string own)
    {
        foreach (Match found in Regex.Matches(pairs, "&timestamp=([0-9]+)(?![^&])"))
        {
            string time = found.Groups[1].Value;
            if (time.Length == own.Length && string.CompareOrdinal(time, own) > 0)
            {
                throw Refusal.Ambiguous(
                    "A value holds a later timestamp than the request's; encode it first.");
            }
        }
    }

    // Checks all signing fields, and removes the signature from the parameters.
    private string TakeSignature(Parameters parameters)
    {
        string field = SignatureField(parameters);
        string[] names = { AppField, ChannelField, "timestamp", "nonce", field };
        string[] missing =
            names.Where(name => name != null && parameters.Field(name) == "").ToArray();
        string nonce = parameters.Field("nonce");
        if (nonce.Length > 128)
        {
            throw Refusal.Malformed("The nonce is longer than 128 bytes; send a shorter one.");
        }
        if (!Encodes && Dialect.HasSeparator(nonce))
        {
            throw Refusal.Ambiguous("The nonce holds '&' or '='; use letters and digits.");
        }
        Dialects[0].CheckNames(parameters);
        if (missing.Length > 0)
        {
            throw Refusal.Missing(missing[0]);
        }
        string signature = parameters.Field(field);
        parameters.All.RemoveAll(each => each.Name == field);
        return signature;
    }
}
}
