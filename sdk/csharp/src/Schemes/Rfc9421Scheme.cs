using System;
using System.Collections.Generic;
using System.Globalization;
using System.Linq;
using System.Security.Cryptography;
using System.Text.RegularExpressions;

namespace Saltgate
{
internal sealed class Rfc9421Scheme : Scheme
{
    // TLS often ends in front of the host, so the client may have used either.
    private static readonly string[] UriSchemes = { "https", "http" };
    private static readonly Regex Component =
        new Regex("^\"(@(method|path|query|target-uri|authority|scheme|request-target)" +
                  "|[a-z0-9_!#$%&'*+.^`|~-]+)\"$");

    // Null if a component is absent, or would break its line.
    public static string Signature(SaltgateRequest request, IList<string> names, string parameters,
                                   string secret, string scheme = "https")
    {
        var values = names.Select(name => ValueOf(request, name, scheme)).ToList();
        if (values.Any(value => value == null || value.IndexOf('\n') >= 0))
        {
            return null;
        }
        string lines = string.Concat(names.Zip(values, (name, value) => $"\"{name}\": {value}\n"));
        using (var mac = new HMACSHA256(Octets.Bytes(secret)))
        {
            return Structured.ByteSequence(mac.ComputeHash(
                Octets.Bytes(lines + "\"@signature-params\": " + Listed(names) + parameters)));
        }
    }

    public override SaltgateRequest Sign(Signer signer, SaltgateRequest request)
    {
        string nonce = signer.Nonce();
        if (string.IsNullOrEmpty(nonce) || nonce.Length > 128)
        {
            throw Refusal.Malformed("The nonce is empty or too long; use 1 to 128 bytes.");
        }
        var names = new List<string> { "@method", "@path", "@query" };
        if (request.Body.Length > 0)
        {
            request = request.WithHeader("Content-Digest", "sha-256=" + Hash(request, "sha-256"));
            names.Add("content-digest");
            if (request.Header("Content-Type") != "")
            {
                names.Add("content-type");
            }
        }
        string time = signer.Clock().ToUnixTimeSeconds().ToString(CultureInfo.InvariantCulture);
        string parameters =
            $";created={time};keyid={Structured.Quote(signer.App)};nonce={Structured.Quote(nonce)}";
        string signature = Signature(request, names, parameters, signer.Secret);
        if (signature == null)
        {
            throw Refusal.Malformed("The method or Content-Type has a line break; remove it.");
        }
        return request.WithHeader("Signature-Input", "sig1=" + Listed(names) + parameters)
            .WithHeader("Signature", "sig1=" + signature);
    }

    public override Offer Read(Verifier route, SaltgateRequest request)
    {
        string inputs = Required("Signature-Input", Field(request, "Signature-Input"));
        string signatures = Required("Signature", Field(request, "Signature"));
        Structured input = Structured.ReadDictionary("Signature-Input", inputs)[0];
        string sent = Structured.ReadDictionary("Signature", signatures)
                          .Find(each => each.Name == input.Name)
                          ?.Value;
        List<string> names = Components(input.Value);
        string nonce = input.Text("nonce") ?? "", expires = input.Integer("expires");
        bool isHmac = (input.Text("alg") ?? "hmac-sha256") == "hmac-sha256";
        if (nonce.Length > 128 || Required("The first label's Signature", sent)[0] != ':')
        {
            throw Refusal.Malformed(
                "Send the signature as :base64:, and a nonce of 1 to 128 bytes.");
        }

        var offer = new Offer { TimeUnit = 1000, IsAlwaysStrict = true };
        offer.Time = Required("created", input.Integer("created"));
        offer.App = Required("keyid", input.Text("keyid"));
        offer.Ttl = route.Ttl ?? TimeSpan.FromMinutes(5);
        offer.MaxFuture = route.MaxFuture ?? TimeSpan.FromMinutes(5);
        if (expires != null)
        {
            offer.Expires = long.Parse(expires, CultureInfo.InvariantCulture) * 1000;
        }
        if (nonce != "" || route.SingleUse != false)
        {
            offer.Claims.Add("nonce:" + Octets.Encode(Required("nonce", nonce)));
        }
        string parameters = string.Concat(input.Parameters.Select(each => ";" + each));
        Action checkCovered = () => CheckCovered(request, names);
        offer.Match = (appAlgorithm, secret) =>
        {
            bool holds =
                UriSchemes.Select(each => Signature(request, names, parameters, secret, each))
                    .Any(made => made != null && Digest.Same(made, sent));
            holds = holds && isHmac && (!names.Contains("content-digest") || DigestHolds(request));
            return holds ? checkCovered : null;
        };
        return offer;
    }

    private static string Required(string name, string value) => string.IsNullOrEmpty(value)
                                                                     ? throw Refusal.Missing(name)
                                                                     : value;

    private static string Listed(IEnumerable<string> names) =>
        "(" + string.Join(" ", names.Select(Structured.Quote)) + ")";

    private static string Field(SaltgateRequest request,
                                string name) => request.HeaderValues(name).Any()
                                                    ? string.Join(", ", request.HeaderValues(name))
                                                    : null;

    private static List<string> Components(string listed)
    {
        string[] items = listed.Trim('(', ')').Split(' ').Where(item => item != "").ToArray();
        if (listed.FirstOrDefault() != '(' || !items.All(Component.IsMatch) ||
            Structured.Repeats(items))
        {
            throw Refusal.Malformed(
                "List known components, in lower case, once each and without parameters.");
        }
        return items.Select(item => item.Trim('"')).ToList();
    }

    private static string ValueOf(SaltgateRequest request, string name, string scheme)
    {
        string target = request.Path + (request.Url.IndexOf('?') < 0 ? "" : "?" + request.Query);
        string host = request.Header("Host");
        // A slash in Host could stand in for the start of the signed path.
        bool hasHost = Regex.IsMatch(host, @"^[^/?#]+\z");
        switch (name)
        {
        case "@method":
            return Octets.Of(request.Method);
        case "@path":
            return request.Path;
        case "@query":
            return "?" + request.Query;
        case "@request-target":
            return target;
        case "@scheme":
            return scheme;
        case "@authority":
            string usualPort = scheme == "https" ? ":443$" : ":80$";
            return hasHost ? Regex.Replace(host.ToLowerInvariant(), usualPort, "") : null;
        case "@target-uri":
            return hasHost ? scheme + "://" + host + target : null;
        default:
            return Field(request, name);
        }
    }

    private static string Hash(SaltgateRequest request, string name)
    {
        using (var hash = name == "sha-256" ? (HashAlgorithm)SHA256.Create() : SHA512.Create())
        {
            return Structured.ByteSequence(hash.ComputeHash(request.Body));
        }
    }

    private static bool DigestHolds(SaltgateRequest request)
    {
        var known = Structured.ReadDictionary("Content-Digest", Field(request, "Content-Digest"))
                        .FindAll(each => each.Name == "sha-256" || each.Name == "sha-512");
        return known.Count > 0 && known.All(each => each.Value == Hash(request, each.Name));
    }

    private static void CheckCovered(SaltgateRequest request, List<string> names)
    {
        bool hasTarget = names.Contains("@target-uri") || names.Contains("@request-target");
        string[] needed = { "@method", hasTarget ? null : "@path",
                            hasTarget || request.Query == "" ? null : "@query",
                            request.Body.Length == 0 ? null : "content-digest" };
        string left = needed.FirstOrDefault(name => name != null && !names.Contains(name));
        if (left != null)
        {
            throw Refusal.Denied("unsigned_content", $"The signature leaves out {left}; cover it.");
        }
    }
}
}
