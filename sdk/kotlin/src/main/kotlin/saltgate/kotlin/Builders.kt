package saltgate.kotlin

import java.time.InstantSource
import java.util.Optional
import kotlin.time.Duration
import kotlin.time.toJavaDuration
import saltgate.Algorithm
import saltgate.App
import saltgate.NonceStore
import saltgate.Scheme
import saltgate.Signer
import saltgate.Verifier

/** The options of [Signer.Builder]. Null keeps the default. */
class SignerOptions internal constructor() {
    var scheme: Scheme = Scheme.ACCESSKEY
    var channel: String? = null
    var algorithm: Algorithm? = null
    var withParams: Boolean = false
    var pathTemplate: String? = null
    var clock: InstantSource? = null
    var nonces: (() -> String)? = null
    var checkResponses: Boolean = true
}

/** Makes a [Signer]: `signer(app, secret) { scheme = Scheme.APPID }`. */
fun signer(app: String, secret: String, configure: SignerOptions.() -> Unit = {}): Signer =
    with(SignerOptions().apply(configure)) {
        val builder = Signer.builder(app, secret)
        channel?.let(builder::channel)
        algorithm?.let(builder::algorithm)
        pathTemplate?.let(builder::pathTemplate)
        clock?.let(builder::clock)
        nonces?.let { builder.nonces(it) }
        builder.scheme(scheme).withParams(withParams).checkResponses(checkResponses).build()
    }

/** The options of [Verifier.Builder]. Null keeps the default. */
class VerifierOptions internal constructor() {
    var pathTemplate: String? = null
    var withParams: Boolean = false
    var pathOptional: Boolean = false
    var headerAlgorithm: Algorithm? = null
    var strict: Boolean = false
    var singleUse: Boolean? = null
    var ttl: Duration? = null
    var maxFuture: Duration? = null
    var clock: InstantSource? = null
    var nonceStore: NonceStore? = null
}

/** Makes a [Verifier]. [apps] finds an app by its code, and gives null if it may not call. */
fun verifier(
    scheme: Scheme,
    apps: (String) -> App?,
    configure: VerifierOptions.() -> Unit = {},
): Verifier =
    with(VerifierOptions().apply(configure)) {
        val builder = Verifier.builder(scheme) { Optional.ofNullable(apps(it)) }
        pathTemplate?.let(builder::pathTemplate)
        headerAlgorithm?.let(builder::headerAlgorithm)
        singleUse?.let(builder::singleUse)
        ttl?.let { builder.ttl(it.toJavaDuration()) }
        maxFuture?.let { builder.maxFuture(it.toJavaDuration()) }
        clock?.let(builder::clock)
        nonceStore?.let(builder::nonceStore)
        builder.withParams(withParams).pathOptional(pathOptional).strict(strict).build()
    }
