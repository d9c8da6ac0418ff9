using System;
using System.Globalization;
using System.Text.RegularExpressions;

namespace Saltgate
{
// Java's spelling of a JSON decimal. The text is rewritten, so the value cannot change.
internal static class JavaNumber
{
    public static string Spell(string number)
    {
        GroupCollection parts = Regex.Match(number, @"^(-?)([0-9]+)\.?([0-9]*)[eE]?(.*)").Groups;
        string sign = parts[1].Value, whole = parts[2].Value, power = parts[4].Value;
        int stated;
        if (number == sign + whole ||
            !int.TryParse(power == "" ? "0" : power, NumberStyles.AllowLeadingSign,
                          CultureInfo.InvariantCulture, out stated))
        {
            return number;
        }
        char[] zero = { '0' };
        string significant = (whole + parts[3].Value).TrimStart(zero);
        string digits = significant.TrimEnd(zero);
        if (digits == "")
        {
            return sign + "0.0";
        }
        // The value is d.ddd times ten to this power.
        long exponent = (long)stated + significant.Length - parts[3].Length - 1;
        if (exponent < -3 || exponent >= 7)
        {
            return sign + WithPoint(digits, 1) + FormattableString.Invariant($"E{exponent}");
        }
        int zeros = (int)Math.Max(0, -exponent);
        return sign + WithPoint(new string('0', zeros) + digits, (int)exponent + zeros + 1);
    }

    private static string WithPoint(string digits,
                                    int at) => digits.PadRight(at + 1, '0').Insert(at, ".");
}
}
