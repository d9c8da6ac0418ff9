using System;
using System.Collections.Generic;
using System.Linq;
using System.Net.Http;
using System.Net.Http.Headers;
using System.Text;
using Saltgate;

// Sends a file of cases to a live gateway, and prints a verdict for each.
internal static class Crosscheck
{
    private static void Main(string[] arguments)
    {
        Parameter file = Data.Load(arguments[0]);
        foreach (Parameter item in file.Get("cases").Children)
        {
            Console.WriteLine(Send(file.Text("base_url"), item));
        }
    }

    private static string Send(string baseUrl, Parameter item)
    {
        Signer signer = Data.SignerOf(item);
        signer.WithParams = item.Text("with_params") == "true";
        signer.PathTemplate = item.Text("path_template");
        string query = new FormUrlEncodedContent(item.Pairs("query")).ReadAsStringAsync().Result;
        string url = baseUrl + item.Text("path") + (query == "" ? "" : "?" + query);
        var request = new HttpRequestMessage(new HttpMethod(item.Text("method")), url);
        request.Content = ContentOf(item);
        using (var client = new HttpClient(new SigningHandler(signer)))
        {
            try
            {
                HttpResponseMessage response = client.SendAsync(request).GetAwaiter().GetResult();
                return response.IsSuccessStatusCode ? "ok" : $"status {response.StatusCode}";
            }
            catch (SaltgateException refusal)
            {
                return refusal.Error;
            }
        }
    }

    private static HttpContent ContentOf(Parameter item)
    {
        switch (item.Text("body_type"))
        {
        case "form":
            return new FormUrlEncodedContent(item.Pairs("fields"));
        case "json":
            return new StringContent(item.Text("json"), Encoding.UTF8, "application/json");
        case "multipart":
            return MultipartOf(item.Pairs("fields").ToList());
        default:
            return null;
        }
    }

    private static HttpContent MultipartOf(List<KeyValuePair<string, string>> fields)
    {
        if (fields.All(field => field.Key.All(letter => letter < 128)))
        {
            var parts = new MultipartFormDataContent();
            fields.ForEach(field => parts.Add(new StringContent(field.Value), $"\"{field.Key}\""));
            return parts;
        }
        // MultipartFormDataContent would rename these fields to =?utf-8?B?...?=.
        const string start = "--edge\r\nContent-Disposition: form-data; name=";
        var written = fields.Select(field => $"{start}\"{field.Key}\"\r\n\r\n{field.Value}\r\n");
        var content = new StringContent(string.Concat(written) + "--edge--\r\n");
        content.Headers.ContentType =
            MediaTypeHeaderValue.Parse("multipart/form-data; boundary=edge");
        return content;
    }
}
