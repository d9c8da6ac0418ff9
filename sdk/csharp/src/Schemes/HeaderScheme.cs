using System;
using System.Globalization;
using System.Linq;

namespace Saltgate
{
internal sealed class HeaderScheme : Scheme
{
    private static readonly Dialect AsSent = new Dialect { LeavesOut = each => each.Value == "" };
    private static readonly Dialect Java =
        new Dialect { LeavesOut = AsSent.LeavesOut, Spell = SpellAsJava };

    public override SaltgateRequest Sign(Signer signer, SaltgateRequest request)
    {
        string pairs = AsSent.Write(ReadParameters(request, signer.WithParams).All);
        string path = string.IsNullOrEmpty(signer.PathTemplate) ? Octets.Text(request.Path)
                                                                : signer.PathTemplate;
        string time =
            signer.Clock().ToUnixTimeMilliseconds().ToString(CultureInfo.InvariantCulture);
        string message = pairs + Octets.Of(signer.App) + signer.Secret + Octets.Of(path) + time;
        string signature =
            Digest.Hex(signer.Algorithm ?? Usual(signer.WithParams), message, signer.Secret);
        // HttpClient sends only ASCII headers. Given no path, the gateway takes the template.
        bool canSend = string.IsNullOrEmpty(signer.PathTemplate) ||
                       path.All(letter => letter >= ' ' && letter <= '~');
        return request.WithHeader("Sign-appCode", signer.App)
            .WithHeader("Sign-time", time)
            .WithHeader("Sign-path", canSend ? path : "")
            .WithHeader("Sign-sign", signature);
    }

    public override Offer Read(Verifier route, SaltgateRequest request)
    {
        string[] required = { "Sign-appCode", "Sign-sign", "Sign-time" };
        string[] sent = required.Select(request.Header).ToArray();
        string app = sent[0], signature = sent[1], time = sent[2];
        string template = Octets.Of(route.PathTemplate ?? "");
        template = template.IndexOfAny(new[] { '*', '?' }) < 0 ? template : "";
        string path =
            new[] { request.Header("Sign-path"), template, request.Path }.First(each => each != "");
        Parameters parameters = ReadParameters(request, route.WithParams);
        if (sent.Contains(""))
        {
            throw Refusal.Missing(required[Array.IndexOf(sent, "")]);
        }

        var offer = new Offer { App = app, Time = time };
        offer.Ttl = route.Ttl ?? TimeSpan.FromMinutes(30);
        offer.MaxFuture = route.MaxFuture ?? TimeSpan.FromMinutes(1);
        offer.CheckScope = () => CheckPath(path, template, request.Path);
        offer.Match = (appAlgorithm, secret) =>
        {
            SignAlgorithm algorithm = route.HeaderAlgorithm ?? Usual(route.WithParams);
            foreach (Dialect dialect in new[] { AsSent, Java })
            {
                string start = dialect.Write(parameters.All) + app + secret;
                if (Digest.Matches(Digest.Hex(algorithm, start + path + time, secret), signature))
                {
                    return () => dialect.CheckCovered(parameters);
                }
                if ((route.WithParams || route.PathOptional) &&
                    Digest.Matches(Digest.Hex(algorithm, start + time, secret), signature))
                {
                    return () => RefusePathless(route);
                }
            }
            return null;
        };
        if (route.SingleUse == true)
        {
            offer.Claims.Add("signature:" + signature.ToLowerInvariant());
        }
        return offer;
    }

    private static SignAlgorithm Usual(bool withParams) => withParams ? SignAlgorithm.Sm3
                                                                      : SignAlgorithm.Sha256;

    private static string SpellAsJava(Parameter each) => each.Kind == Kind.Number
                                                             ? JavaNumber.Spell(each.Value)
                                                             : each.Value;

    private static Parameters ReadParameters(SaltgateRequest request, bool withParams)
    {
        Parameters parameters = withParams ? Parameters.Read(request, true) : new Parameters();
        AsSent.CheckNames(parameters);
        return parameters;
    }

    private static void RefusePathless(Verifier route)
    {
        if (route.WithParams)
        {
            throw Refusal.Uncovered("the path; sign it after the secret");
        }
    }

    private static void CheckPath(string path, string template, string own)
    {
        // Text that can be decoded again names another path as well.
        bool decodesFurther = path.IndexOf('%') >= 0 && Octets.CanDecode(path);
        if (path != template && path != own && (decodesFurther || path != Octets.Decode(own)))
        {
            throw Refusal.Denied("path_mismatch",
                                 "Sign-path must be this request's path or its route's template.");
        }
    }
}
}
