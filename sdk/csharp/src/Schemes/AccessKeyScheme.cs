namespace Saltgate
{
internal sealed class AccessKeyScheme : SortedScheme
{
    private static readonly Dialect[] Encoders = {
        Encoder("-_.~", "%20"),      // RFC 3986
        Encoder("-_.~", "+"),        // Go; Python's quote_plus
        Encoder("-_.*", "+"),        // Java; Rust
        Encoder("-_.", "+"),         // PHP
        Encoder("-_.~*!'()", "%20"), // JavaScript
        Encoder("-_.~/", "%20"),     // Python's quote
        Encoder("-_.*!()", "+"),     // WebUtility.UrlEncode
        Encoder("", "%20"),
    };

    public override Dialect[] Dialects => Encoders;

    protected override string AppField => "AccessKeyId";

    protected override string ChannelField => "channelId";

    protected override long TimeUnit => 1;

    protected override bool ReadsJson => false;

    public override string Message(string pairs, string secret) => pairs + "&key=" + secret;

    protected override string SignatureField(Parameters parameters) =>
        parameters.Field("signature") == "" && parameters.All.Exists(each => each.Name == "sign")
            ? "sign"
            : "signature";

    private static Dialect Encoder(string bare, string space)
    {
        return new Dialect { Encode = octets => Octets.Encode(octets, bare, space) };
    }
}
}
