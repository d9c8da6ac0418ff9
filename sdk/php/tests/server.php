<?php

// A host under PHP's built-in server, which starts each request with empty memory.

declare(strict_types=1);

require __DIR__ . '/../autoload.php';

if ($_SERVER['REQUEST_URI'] === '/moved') {
    header('Location: /elsewhere', true, 307);
    return;
}
$request = new Saltgate\Request('POST', $_SERVER['REQUEST_URI'], getallheaders(), file_get_contents('php://input'));
try {
    echo (new Saltgate\Verifier(fn ($code) => new Saltgate\App($code, ['key'])))->verify($request)->code;
} catch (Exception $failure) {
    echo $failure->getMessage();
}
