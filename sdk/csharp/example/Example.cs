using System;
using System.Collections.Generic;
using System.IO;
using System.Net.Http;
using System.Text;
using System.Text.RegularExpressions;
using System.Threading.Tasks;
using Saltgate;

// Fetches /api/orders with the key in the environment or in .env.
internal static class Example
{
    private static readonly Dictionary<string, string> DotEnv = new Dictionary<string, string>();

    private static int Main()
    {
        try
        {
            Console.OutputEncoding = new UTF8Encoding(false);
            ReadDotEnv();
            return Call().GetAwaiter().GetResult();
        }
        catch (Exception failure)
        {
            Console.Error.WriteLine(failure.GetBaseException().Message);
            return 1;
        }
    }

    private static async Task<int> Call()
    {
        SignAlgorithm algorithm;
        if (!Enum.TryParse(Setting("SIGN_ALGORITHM", "md5").Replace("-", ""), true, out algorithm))
        {
            throw new ArgumentException(
                "Set SIGN_ALGORITHM to md5, sha1, sha256, sm3 or hmac-sha256.");
        }
        var signer = new Signer(Setting("ACCESS_KEY_ID"), Setting("SECRET_KEY"));
        signer.Channel = Setting("CHANNEL_ID", "");
        signer.Algorithm = algorithm;
        using (var client = new HttpClient(new SigningHandler(signer)))
        {
            var response =
                await client.GetAsync(Setting("API_BASE_URL").TrimEnd('/') + "/api/orders");
            Console.WriteLine(await response.Content.ReadAsStringAsync());
            return response.IsSuccessStatusCode ? 0 : 1;
        }
    }

    private static string Setting(string name, string fallback = null)
    {
        string value = Environment.GetEnvironmentVariable(name);
        if (string.IsNullOrEmpty(value) && (!DotEnv.TryGetValue(name, out value) || value == ""))
        {
            value = fallback;
        }
        return value ?? throw new ArgumentException($"Set {name} in the environment or in .env.");
    }

    private static void ReadDotEnv()
    {
        var setting = new Regex(@"^\s*(export\s+)?(?<name>\w+)\s*=\s*(""(?<value>[^""]*)""|'(?<" +
                                @"value>[^']*)'|(?<value>.*?))\s*((?<=\s)#.*)?$");
        foreach (string line in File.Exists(".env") ? File.ReadAllLines(".env") : new string[0])
        {
            Match found = setting.Match(line);
            if (found.Success)
            {
                DotEnv[found.Groups["name"].Value] = found.Groups["value"].Value;
            }
        }
    }
}
