export type { Algorithm } from "./digest.js";
export { SaltgateError } from "./error.js";
export { signedFetch } from "./fetch.js";
export type { HttpRequest } from "./message.js";
export { MemoryNonceStore, type NonceStore } from "./nonces.js";
export type { SchemeName } from "./schemes/index.js";
export { type SignedRequest, Signer, type SignerOptions } from "./signer.js";
export { type App, Verifier, type VerifierOptions } from "./verifier.js";
