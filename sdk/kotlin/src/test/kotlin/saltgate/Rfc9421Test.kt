package saltgate

import java.util.Base64
import java.util.HexFormat
import org.junit.jupiter.api.Assertions.assertEquals
import org.junit.jupiter.api.Test

// In the Java SDK's package, because the RFC's key is not text and so no public call takes it.
class Rfc9421Test {
    @Test
    fun `reproduces appendix B 2 5`() {
        val secret =
            Base64.getDecoder()
                .decode(
                    "uzvJfB4u3N0Jy4T7NZ75MDVcr8zSTInedJtkgcu46YW4XByzNJjxBdtjUkdJPBtbmHhIDi6pcl8jsasjlTMtDQ=="
                )
        val headers =
            mapOf(
                "Host" to listOf("example.com"),
                "Date" to listOf("Tue, 20 Apr 2021 02:07:55 GMT"),
                "Content-Type" to listOf("application/json"),
            )
        val request = Request("POST", "/foo?param=Value&Pet=dog", headers, ByteArray(0))
        val input =
            """("date" "@authority" "content-type");created=1618884473;keyid="test-shared-secret""""
        val base =
            SignatureBase.base(
                request,
                listOf("date", "@authority", "content-type"),
                input,
                "https",
            )
        val mac = HexFormat.of().parseHex(Algorithm.HMAC_SHA256.hex(base.get(), Bytes.of(secret)))
        assertEquals(
            "pxcQw6G3AjtMBQjwo8XzkZf/bws5LelbaMk5rGIGtE8=",
            Base64.getEncoder().encodeToString(mac),
        )
    }
}
