using System.Linq;
using System.Text.RegularExpressions;

namespace Saltgate
{
internal sealed class AppIdScheme : SortedScheme
{
    private static readonly Dialect NodeAndJava = new Dialect();
    private static readonly Dialect Php =
        new Dialect { LeavesOut = IsFalsy, Spell = SpellAsPhp, TrimsAmpersands = true };

    public override Dialect[] Dialects => new[] { NodeAndJava, Php };

    protected override string AppField => "appId";

    protected override long TimeUnit => 1000;

    protected override bool ReadsJson => true;

    public override string Message(string pairs, string secret) => pairs + secret;

    public bool IsSignedResponse(Signer signer, SaltgateRequest sent, byte[] body)
    {
        string nonce =
            Parameters.Read(new SaltgateRequest(sent.Method, sent.Url), true).Field("nonce");
        Parameters members;
        try
        {
            members = Parameters.Read(new SaltgateRequest(sent.Method, "/", body: body), true);
        }
        catch (SaltgateException)
        {
            return false;
        }
        // A nested value would be unsigned; with no `code`, a request would pass for its response.
        if (nonce == "" || members.Field("nonce") != nonce || members.Field("code") == "" ||
            members.All.Any(each => each.IsUncovered))
        {
            return false;
        }
        string message = Message(NodeAndJava.Write(members.All.Where(each => each.Name != "sign")),
                                 signer.Secret);
        return Digest.Matches(
            Digest.Hex(signer.Algorithm ?? SignAlgorithm.Md5, message, signer.Secret),
            members.Field("sign"));
    }

    protected override string SignatureField(Parameters parameters) => "sign";

    // Upper case asks for a response in the family that signs every member.
    protected override string Respell(string hex) => hex.ToUpperInvariant();

    private static string SpellAsPhp(Parameter each) => each.Kind == Kind.Boolean ? "1"
                                                                                  : each.Value;

    private static bool IsFalsy(Parameter each) =>
        each.Kind == Kind.Text ? each.Value == "" || each.Value == "0"
                               : Regex.IsMatch(each.Value, @"^(false|[-0.]+([eE].*)?)\z");
}
}
