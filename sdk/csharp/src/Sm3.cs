using System.Linq;

namespace Saltgate
{
// GB/T 32905-2016, which .NET lacks. The names are the standard's.
internal static class Sm3
{
    public static byte[] Hash(byte[] message)
    {
        var padded = new byte[(message.Length + 72) / 64 * 64];
        message.CopyTo(padded, 0);
        padded[message.Length] = 0x80;
        for (int at = 0; at < 8; at++)
        {
            padded[padded.Length - 1 - at] = (byte)((message.Length * 8L) >> (8 * at));
        }
        uint[] v = { 0x7380166f, 0x4914b2b9, 0x172442d7, 0xda8a0600,
                     0xa96f30bc, 0x163138aa, 0xe38dee4d, 0xb0fb0e4e };
        for (int block = 0; block < padded.Length; block += 64)
        {
            Compress(v, Expand(padded, block));
        }
        return Enumerable.Range(0, 32)
            .Select(at => (byte)(v[at / 4] >> (24 - at % 4 * 8)))
            .ToArray();
    }

    private static uint Rotate(uint word, int by) => (word << by) | (word >> (32 - by));

    private static uint[] Expand(byte[] padded, int block)
    {
        var w = new uint[68];
        for (int at = 0; at < 64; at++)
        {
            w[at / 4] = (w[at / 4] << 8) | padded[block + at];
        }
        for (int j = 16; j < 68; j++)
        {
            uint x = w[j - 16] ^ w[j - 9] ^ Rotate(w[j - 3], 15);
            w[j] = x ^ Rotate(x, 15) ^ Rotate(x, 23) ^ Rotate(w[j - 13], 7) ^ w[j - 6];
        }
        return w;
    }

    private static void Compress(uint[] v, uint[] w)
    {
        uint a = v[0], b = v[1], c = v[2], d = v[3], e = v[4], f = v[5], g = v[6], h = v[7];
        for (int j = 0; j < 64; j++)
        {
            uint ss1 =
                Rotate(Rotate(a, 12) + e + Rotate(j < 16 ? 0x79cc4519u : 0x7a879d8au, j % 32), 7);
            uint ff = j < 16 ? a ^ b ^ c : (a & b) | (a & c) | (b & c);
            uint gg = j < 16 ? e ^ f ^ g : (e & f) | (~e & g);
            uint tt1 = ff + d + (ss1 ^ Rotate(a, 12)) + (w[j] ^ w[j + 4]);
            uint tt2 = gg + h + ss1 + w[j];
            d = c;
            c = Rotate(b, 9);
            b = a;
            a = tt1;
            h = g;
            g = Rotate(f, 19);
            f = e;
            e = tt2 ^ Rotate(tt2, 9) ^ Rotate(tt2, 17);
        }
        uint[] last = { a, b, c, d, e, f, g, h };
        for (int at = 0; at < 8; at++)
        {
            v[at] ^= last[at];
        }
    }
}
}
