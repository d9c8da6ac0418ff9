using System;
using System.Collections.Generic;
using System.Linq;

namespace Saltgate
{
// How one family of clients writes sorted parameters.
internal sealed class Dialect
{
    private static readonly char[] Separators = { '&', '=' };

    public Func<Parameter, bool> LeavesOut { get; set; } = parameter => false;

    public Func<Parameter, string> Spell { get; set; } = parameter => parameter.Value;

    // Null where the scheme does not encode.
    public Func<string, string> Encode { get; set; }

    public bool TrimsAmpersands { get; set; }

    public static bool HasSeparator(string octets) => octets.IndexOfAny(Separators) >= 0;

    public string Write(IEnumerable<Parameter> parameters)
    {
        Func<string, string> encode = Encode ?? (octets => octets);
        string pairs = string.Join("&", parameters.Where(Signs).Select(
                                            each => encode(each.Name) + "=" + encode(Spell(each))));
        return TrimsAmpersands ? pairs.TrimEnd(new[] { '&' }) : pairs;
    }

    public void CheckNames(Parameters parameters)
    {
        foreach (var named in parameters.All.GroupBy(each => each.Name))
        {
            if (Encode == null && HasSeparator(named.Key))
            {
                throw Refusal.Ambiguous(
                    $"The name {Octets.Quote(named.Key)} holds '&' or '='; rename it.");
            }
            if (named.Any(Signs) && !named.All(Signs))
            {
                throw Refusal.Ambiguous(
                    $"{Octets.Quote(named.Key)} has a signed and an unsigned value; send only the first kind.");
            }
        }
    }

    public void CheckCovered(Parameters parameters)
    {
        if (parameters.BodyUncovered)
        {
            throw Refusal.Uncovered("the body; send its content as parameters");
        }
        Parameter trimmed = TrimsAmpersands ? parameters.All.LastOrDefault(Signs) : null;
        foreach (Parameter each in parameters.All)
        {
            int ampersand = Encode == null ? each.Value.IndexOf('&') : -1;
            bool twoFields = ampersand >= 0 && each.Value.IndexOf('=', ampersand) >= 0;
            bool cut = each == trimmed && each.Value.LastOrDefault() == '&';
            if (each.IsUncovered || twoFields || cut || (!Signs(each) && each.Value != ""))
            {
                throw Refusal.Uncovered($"{Octets.Quote(each.Name)}; sign it as text with no '&'");
            }
        }
    }

    private bool Signs(Parameter parameter) => parameter.IsScalar && !LeavesOut(parameter);
}
}
