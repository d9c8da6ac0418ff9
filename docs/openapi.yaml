openapi: 3.1.0
info:
  title: Saltgate
  version: 0.1.0
  description: >-
    The admin listener, and the issuing endpoints of the main listener. Keys go in the query, since
    they hold slashes. Clients should ignore members that a later release adds to an answer.
servers:
  - {url: "http://127.0.0.1:8081", description: The admin listener}
security:
  - token: []

paths:
  /:
    get:
      operationId: showConsole
      summary: The console
      security: []
      responses:
        "200": {description: A page, content: {text/html: {}}}
  /console/{name}:
    get:
      operationId: getConsoleFile
      summary: One of the console's files
      security: []
      parameters: [{name: name, in: path, required: true, schema: {type: string}}]
      responses:
        "200":
          description: The file
          content: {text/html: {}, text/css: {}, text/javascript: {}, image/svg+xml: {}}
        default: {$ref: "#/components/responses/Error"}
  /openapi.yaml:
    get:
      operationId: getOpenApi
      summary: This document
      security: []
      responses:
        "200": {description: The document, content: {application/yaml: {}}}
  /healthz:
    get:
      operationId: checkLiveness
      summary: Whether the process answers
      security: []
      responses:
        "200":
          description: It does
          content: {application/json: {schema: {$ref: "#/components/schemas/Liveness"}}}
  /readyz:
    get:
      operationId: checkReadiness
      summary: Whether this node should be sent traffic
      security: []
      responses:
        "200":
          description: It should, even if its database is lost
          content: {application/json: {schema: {$ref: "#/components/schemas/Readiness"}}}
        "503":
          description: It is stopping, or its ledger is out of reach
          content: {application/json: {schema: {$ref: "#/components/schemas/Readiness"}}}
  /metrics:
    get:
      operationId: getMetrics
      summary: Metrics for Prometheus
      responses:
        "200": {description: The text format, content: {text/plain: {}}}
        default: {$ref: "#/components/responses/Error"}
  /admin/v1/status:
    get:
      operationId: getStatus
      summary: The version, mode and stores
      responses:
        "200":
          description: The status
          content: {application/json: {schema: {$ref: "#/components/schemas/Status"}}}
        default: {$ref: "#/components/responses/Error"}
  /admin/v1/fields:
    get:
      operationId: listFields
      summary: The settings of apps, routes and grants, for building forms
      responses:
        "200":
          description: The fields of each kind of record
          content: {application/json: {schema: {$ref: "#/components/schemas/Fields"}}}
        default: {$ref: "#/components/responses/Error"}
  /admin/v1/apps:
    get:
      operationId: listApps
      summary: List apps
      parameters:
        - $ref: "#/components/parameters/Search"
        - $ref: "#/components/parameters/Offset"
        - $ref: "#/components/parameters/Limit"
      responses:
        "200":
          description: A page
          content: {application/json: {schema: {$ref: "#/components/schemas/AppList"}}}
        default: {$ref: "#/components/responses/Error"}
    post:
      operationId: createApp
      summary: Create an app, with its grants
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/NewApp"}}}
      responses:
        "201":
          description: The record
          content: {application/json: {schema: {$ref: "#/components/schemas/AppWithSecret"}}}
        default: {$ref: "#/components/responses/Error"}
  /admin/v1/app:
    get:
      operationId: getApp
      summary: Show an app
      parameters:
        - $ref: "#/components/parameters/AppCode"
      responses:
        "200":
          description: The record
          content: {application/json: {schema: {$ref: "#/components/schemas/AppDetail"}}}
        default: {$ref: "#/components/responses/Error"}
    patch:
      operationId: changeApp
      summary: Change an app
      description: Members that are left out stay as they are, and null clears one.
      parameters:
        - $ref: "#/components/parameters/AppCode"
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/AppChanges"}}}
      responses:
        "200":
          description: The record
          content: {application/json: {schema: {$ref: "#/components/schemas/AppDetail"}}}
        default: {$ref: "#/components/responses/Error"}
    delete:
      operationId: deleteApp
      summary: Delete an app, with its grants
      parameters:
        - $ref: "#/components/parameters/AppCode"
      responses:
        "200":
          description: What was deleted
          content: {application/json: {schema: {$ref: "#/components/schemas/AppDetail"}}}
        default: {$ref: "#/components/responses/Error"}
  /admin/v1/app/rotate:
    post:
      operationId: rotateSecret
      summary: Give an app a new secret
      description: The answer takes two seconds, by when every node knows the secret.
      parameters:
        - $ref: "#/components/parameters/AppCode"
      requestBody:
        content: {application/json: {schema: {$ref: "#/components/schemas/Rotation"}}}
      responses:
        "200":
          description: The record
          content: {application/json: {schema: {$ref: "#/components/schemas/AppWithSecret"}}}
        default: {$ref: "#/components/responses/Error"}
  /admin/v1/routes:
    get:
      operationId: listRoutes
      summary: List routes
      description: With those that only the file declares, and `scheme` and `with-params` as in force.
      parameters:
        - $ref: "#/components/parameters/Search"
        - $ref: "#/components/parameters/Offset"
        - $ref: "#/components/parameters/Limit"
      responses:
        "200":
          description: A page
          content: {application/json: {schema: {$ref: "#/components/schemas/RouteList"}}}
        default: {$ref: "#/components/responses/Error"}
    post:
      operationId: createRoute
      summary: Create a route
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/NewRoute"}}}
      responses:
        "201":
          description: The record
          content: {application/json: {schema: {$ref: "#/components/schemas/Route"}}}
        default: {$ref: "#/components/responses/Error"}
  /admin/v1/route:
    get:
      operationId: getRoute
      summary: Show a route
      parameters:
        - $ref: "#/components/parameters/Path"
      responses:
        "200":
          description: The record
          content: {application/json: {schema: {$ref: "#/components/schemas/Route"}}}
        default: {$ref: "#/components/responses/Error"}
    patch:
      operationId: changeRoute
      summary: Change a route
      description: Members that are left out stay as they are, and null clears one.
      parameters:
        - $ref: "#/components/parameters/Path"
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/RouteChanges"}}}
      responses:
        "200":
          description: The record
          content: {application/json: {schema: {$ref: "#/components/schemas/Route"}}}
        default: {$ref: "#/components/responses/Error"}
    delete:
      operationId: deleteRoute
      summary: Delete a route
      parameters:
        - $ref: "#/components/parameters/Path"
      responses:
        "200":
          description: What was deleted
          content: {application/json: {schema: {$ref: "#/components/schemas/Route"}}}
        default: {$ref: "#/components/responses/Error"}
  /admin/v1/grants:
    get:
      operationId: listGrants
      summary: List grants
      parameters:
        - $ref: "#/components/parameters/Search"
        - $ref: "#/components/parameters/Offset"
        - $ref: "#/components/parameters/Limit"
        - $ref: "#/components/parameters/OnlyApp"
      responses:
        "200":
          description: A page
          content: {application/json: {schema: {$ref: "#/components/schemas/GrantList"}}}
        default: {$ref: "#/components/responses/Error"}
    post:
      operationId: createGrant
      summary: Create a grant
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/NewGrant"}}}
      responses:
        "201":
          description: The record
          content: {application/json: {schema: {$ref: "#/components/schemas/Grant"}}}
        default: {$ref: "#/components/responses/Error"}
  /admin/v1/grant:
    get:
      operationId: getGrant
      summary: Show a grant
      parameters:
        - $ref: "#/components/parameters/AppCode"
        - $ref: "#/components/parameters/Path"
      responses:
        "200":
          description: The record
          content: {application/json: {schema: {$ref: "#/components/schemas/Grant"}}}
        default: {$ref: "#/components/responses/Error"}
    patch:
      operationId: changeGrant
      summary: Change a grant
      description: Members that are left out stay as they are, and null clears one.
      parameters:
        - $ref: "#/components/parameters/AppCode"
        - $ref: "#/components/parameters/Path"
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/GrantChanges"}}}
      responses:
        "200":
          description: The record
          content: {application/json: {schema: {$ref: "#/components/schemas/Grant"}}}
        default: {$ref: "#/components/responses/Error"}
    delete:
      operationId: deleteGrant
      summary: Delete a grant
      parameters:
        - $ref: "#/components/parameters/AppCode"
        - $ref: "#/components/parameters/Path"
      responses:
        "200":
          description: What was deleted
          content: {application/json: {schema: {$ref: "#/components/schemas/Grant"}}}
        default: {$ref: "#/components/responses/Error"}
  /admin/v1/audit:
    get:
      operationId: listChanges
      summary: The audit log, newest first
      parameters:
        - $ref: "#/components/parameters/Search"
        - $ref: "#/components/parameters/Offset"
        - $ref: "#/components/parameters/Limit"
      responses:
        "200":
          description: A page
          content: {application/json: {schema: {$ref: "#/components/schemas/AuditList"}}}
        default: {$ref: "#/components/responses/Error"}
  /admin/v1/usage:
    get:
      operationId: listUsage
      summary: Today's calls of each app that has a daily limit
      parameters:
        - $ref: "#/components/parameters/Search"
        - $ref: "#/components/parameters/Offset"
        - $ref: "#/components/parameters/Limit"
        - $ref: "#/components/parameters/OnlyApp"
      responses:
        "200":
          description: A page
          content: {application/json: {schema: {$ref: "#/components/schemas/UsageList"}}}
        default: {$ref: "#/components/responses/Error"}
  /admin/v1/calls:
    get:
      operationId: countCalls
      summary: This node's calls in the last hour
      responses:
        "200":
          description: The counts
          content: {application/json: {schema: {$ref: "#/components/schemas/Calls"}}}
        default: {$ref: "#/components/responses/Error"}
  /admin/v1/refusals:
    get:
      operationId: listRefusals
      summary: This node's recent refusals, newest first
      parameters:
        - $ref: "#/components/parameters/Search"
        - $ref: "#/components/parameters/Offset"
        - $ref: "#/components/parameters/Limit"
      responses:
        "200":
          description: A page
          content: {application/json: {schema: {$ref: "#/components/schemas/RefusalList"}}}
        default: {$ref: "#/components/responses/Error"}
  /admin/v1/refusal:
    get:
      operationId: getRefusal
      summary: A recent refusal, with its diagnosis
      parameters:
        - $ref: "#/components/parameters/Id"
      responses:
        "200":
          description: The refusal
          content: {application/json: {schema: {$ref: "#/components/schemas/ExplainedRefusal"}}}
        default: {$ref: "#/components/responses/Error"}
  /admin/v1/explain:
    post:
      operationId: explainRequest
      summary: Say why a request fails
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/PastedRequest"}}}
      responses:
        "200":
          description: The diagnosis
          content: {application/json: {schema: {$ref: "#/components/schemas/Diagnosis"}}}
        default: {$ref: "#/components/responses/Error"}
  /api/sign/dynamic-salt-generate:
    servers: [{url: "http://127.0.0.1:8080", description: The main listener}]
    post:
      operationId: issueSalt
      summary: Issue a dynamic salt
      security: []
      requestBody:
        content: {application/json: {schema: {$ref: "#/components/schemas/IssuingRequest"}}}
      responses:
        "200":
          description: Success
          content: {application/json: {schema: {$ref: "#/components/schemas/IssuedSalt"}}}
        default: {$ref: "#/components/responses/Refusal"}
  /api/sign/dynamic-salt/generate:
    servers: [{url: "http://127.0.0.1:8080", description: The main listener}]
    post:
      operationId: issueSaltByAlias
      summary: The same as dynamic-salt-generate
      security: []
      requestBody:
        content: {application/json: {schema: {$ref: "#/components/schemas/IssuingRequest"}}}
      responses:
        "200":
          description: Success
          content: {application/json: {schema: {$ref: "#/components/schemas/IssuedSalt"}}}
        default: {$ref: "#/components/responses/Refusal"}
  /api/sign/generate:
    servers: [{url: "http://127.0.0.1:8080", description: The main listener}]
    post:
      operationId: issueSignature
      summary: Issue a signature
      security: []
      requestBody:
        content: {application/json: {schema: {$ref: "#/components/schemas/IssuingRequest"}}}
      responses:
        "200":
          description: Success
          content: {application/json: {schema: {$ref: "#/components/schemas/IssuedSignature"}}}
        default: {$ref: "#/components/responses/Refusal"}
  /api/sign/dynamic-salt-validate:
    servers: [{url: "http://127.0.0.1:8080", description: The main listener}]
    post:
      operationId: validateSalt
      summary: Check a salt without using it up
      security: []
      requestBody:
        content: {application/json: {schema: {$ref: "#/components/schemas/IssuingRequest"}}}
      responses:
        "200":
          description: Success
          content: {application/json: {schema: {$ref: "#/components/schemas/ValidSalt"}}}
        default: {$ref: "#/components/responses/Refusal"}
  /api/sign/sign-validate:
    servers: [{url: "http://127.0.0.1:8080", description: The main listener}]
    post:
      operationId: validateSignature
      summary: Check a signature without using it up
      security: []
      requestBody:
        content: {application/json: {schema: {$ref: "#/components/schemas/IssuingRequest"}}}
      responses:
        "200":
          description: Success
          content: {application/json: {schema: {$ref: "#/components/schemas/ValidSignature"}}}
        default: {$ref: "#/components/responses/Refusal"}

components:
  securitySchemes:
    token: {type: http, scheme: bearer, description: The value of `admin.token`}

  parameters:
    AppCode: {name: app-code, in: query, required: true, schema: {type: string}}
    Path: {name: path, in: query, required: true, schema: {type: string}}
    Id: {name: id, in: query, required: true, schema: {type: integer, minimum: 0}}
    OnlyApp: {name: app-code, in: query, description: Only this app's, schema: {type: string}}
    Search: {name: search, in: query, description: In any letter case, schema: {type: string}}
    Offset: {name: offset, in: query, schema: {type: integer, minimum: 0, default: 0}}
    Limit: {name: limit, in: query, schema: {type: integer, minimum: 0, default: 1000}}

  responses:
    Error:
      description: The call failed
      content: {application/json: {schema: {$ref: "#/components/schemas/Error"}}}
    Refusal:
      description: The call was refused
      headers:
        X-Sign-Error: {description: The same as `error`, schema: {type: string}}
      content: {application/json: {schema: {$ref: "#/components/schemas/IssuingRefusal"}}}

  schemas:
    Error:
      type: object
      required: [code, error, message]
      properties:
        code: {type: integer, description: "The HTTP status"}
        error:
          type: string
          enum: [invalid, unauthorized, not_found, method_not_allowed, conflict, read_only,
            too_large, internal, unavailable]
        message: {type: string}
    Liveness:
      type: object
      required: [alive]
      properties:
        alive: {type: boolean}
    Readiness:
      type: object
      required: [ready, message, stores]
      properties:
        ready: {type: boolean}
        message: {type: string}
        stores: {type: array, items: {$ref: "#/components/schemas/Store"}}
    Store:
      type: object
      required: [name, healthy]
      properties:
        name: {type: string, enum: [database, redis, state-folder]}
        healthy: {type: boolean}
    Status:
      type: object
      required: [version, mode, read-only, read-only-reason, gateway-url, stores]
      properties:
        version: {type: string}
        mode: {type: string, enum: [local, database]}
        read-only: {type: boolean}
        read-only-reason: {type: [string, "null"]}
        gateway-url: {type: string}
        stores: {type: array, items: {$ref: "#/components/schemas/Store"}}
    Fields:
      type: object
      required: [app, route, grant]
      properties:
        app: {type: array, items: {$ref: "#/components/schemas/Field"}}
        route: {type: array, items: {$ref: "#/components/schemas/Field"}}
        grant: {type: array, items: {$ref: "#/components/schemas/Field"}}
    Field:
      type: object
      required: [name, type, label, help, group, key, default, choices, in-database, column, flag,
        listed, longest]
      properties:
        name: {type: string}
        type: {type: string, description: "The kind of value, such as boolean, count or origins"}
        label: {$ref: "#/components/schemas/Text"}
        help: {$ref: "#/components/schemas/Text"}
        group: {$ref: "#/components/schemas/Text"}
        key: {type: boolean, description: "Whether it identifies the record, and so cannot change"}
        default:
          type: [boolean, integer, string, array, "null"]
          description: Null if it is unset, or depends on other settings
        choices: {type: array, items: {type: string}, description: "Empty unless it has a fixed few"}
        in-database: {type: boolean, description: "False for what only the file can set"}
        column: {type: [string, "null"], description: "In api_users, api_info or api_auth"}
        flag: {type: [string, "null"], description: "Its option on the command line"}
        listed: {type: boolean, description: "Whether the command line's lists have a column for it"}
        longest: {type: integer, description: "The most characters that the database takes"}
    Text:
      type: object
      required: [en, zh]
      properties:
        en: {type: string}
        zh: {type: string}
    App:
      type: object
      required: [app-code, app-name, enabled, daily-limit, expire-time, algorithm, channel-id,
        public-key, front-end, origins, login-check]
      properties:
        app-code: {type: string}
        app-name: {type: [string, "null"]}
        enabled: {type: boolean}
        daily-limit: {type: [integer, "null"]}
        expire-time: {type: [string, "null"], format: date-time}
        algorithm: {type: [string, "null"]}
        channel-id: {type: [string, "null"]}
        public-key: {type: [string, "null"]}
        front-end: {type: [boolean, "null"]}
        origins: {type: array, items: {type: string}}
        login-check: {type: [string, "null"]}
        permit-paths: {type: array, items: {type: string}}
        forbidden-paths: {type: array, items: {type: string}}
        old-secrets-expire:
          type: array
          items: {type: string}
          description: When each earlier secret ends
    AppDetail:
      allOf: [{$ref: "#/components/schemas/App"}]
      required: [permit-paths, forbidden-paths, old-secrets-expire]
    AppWithSecret:
      type: object
      allOf: [{$ref: "#/components/schemas/AppDetail"}]
      properties:
        secret-key:
          type: string
          description: Only if the gateway made it; it is not shown again
    AppList:
      type: object
      required: [items, total]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/App"}}
        total: {type: integer, description: "On all pages together"}
    AppChanges:
      type: object
      properties:
        app-name: {type: [string, "null"]}
        enabled: {type: [boolean, "null"]}
        daily-limit: {type: [integer, "null"]}
        expire-time: {type: [string, "null"], description: "A date, or a date and time"}
        algorithm: {type: [string, "null"]}
        channel-id: {type: [string, "null"]}
        public-key: {type: [string, "null"]}
        front-end: {type: [boolean, "null"]}
        origins: {type: [array, "null"], items: {type: string}}
        login-check: {type: [string, "null"]}
        permit-paths: {type: array, items: {type: string}, description: "Grants to add"}
        forbidden-paths: {type: array, items: {type: string}, description: "Grants to add"}
    NewApp:
      type: object
      allOf: [{$ref: "#/components/schemas/AppChanges"}]
      required: [app-code]
      properties:
        app-code: {type: string}
        secret-key: {type: string, description: "By default a random one"}
    Rotation:
      type: object
      properties:
        grace: {type: string, default: 24h, description: How long the old secret lasts}
    Route:
      type: object
      required: [path, name, description, enabled, api-type, rate-limit, has-fixed-salt, scheme,
        level, ttl, with-params, single-use, strict, sign-response, hide-credentials]
      properties:
        path: {type: string}
        name: {type: [string, "null"]}
        description: {type: [string, "null"]}
        enabled: {type: boolean}
        api-type: {type: integer, description: "1 open, 2 signed, 3 with a salt"}
        rate-limit: {type: [integer, "null"]}
        has-fixed-salt: {type: boolean}
        scheme: {type: array, items: {type: string}}
        level: {type: [string, "null"]}
        ttl: {type: [integer, "null"], description: "In milliseconds"}
        with-params: {type: [boolean, "null"]}
        single-use: {type: [boolean, "null"]}
        strict: {type: [boolean, "null"]}
        sign-response: {type: [boolean, "null"]}
        hide-credentials: {type: [boolean, "null"]}
        methods: {type: array, items: {type: string}, description: "Empty means all"}
        source: {type: string, enum: [database, file]}
        header-algorithm: {type: string, description: "In lists: the hash that the header scheme uses here"}
    RouteList:
      type: object
      required: [items, total]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/Route"}}
        total: {type: integer, description: "On all pages together"}
    RouteChanges:
      type: object
      properties:
        name: {type: [string, "null"]}
        description: {type: [string, "null"]}
        enabled: {type: [boolean, "null"]}
        api-type: {type: [integer, "null"]}
        rate-limit: {type: [integer, "null"]}
        fixed-salt: {type: [string, "null"]}
        scheme: {type: [array, "null"], items: {type: string}}
        level: {type: [string, "null"]}
        ttl: {type: [integer, string, "null"], description: Milliseconds or a text such as 5m}
        with-params: {type: [boolean, "null"]}
        single-use: {type: [boolean, "null"]}
        strict: {type: [boolean, "null"]}
        sign-response: {type: [boolean, "null"]}
        hide-credentials: {type: [boolean, "null"]}
    NewRoute:
      type: object
      allOf: [{$ref: "#/components/schemas/RouteChanges"}]
      required: [path]
      properties:
        path: {type: string}
    Grant:
      type: object
      required: [app-code, path, forbids, expire-time]
      properties:
        app-code: {type: string}
        path: {type: string}
        forbids: {type: boolean}
        expire-time: {type: [string, "null"], format: date-time}
    GrantList:
      type: object
      required: [items, total]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/Grant"}}
        total: {type: integer, description: "On all pages together"}
    GrantChanges:
      type: object
      properties:
        forbids: {type: [boolean, "null"]}
        expire-time: {type: [string, "null"]}
    NewGrant:
      type: object
      allOf: [{$ref: "#/components/schemas/GrantChanges"}]
      required: [app-code, path]
      properties:
        app-code: {type: string}
        path: {type: string}
    AuditEntry:
      type: object
      required: [time, actor, action, kind, key, changes]
      properties:
        time: {type: string, format: date-time}
        actor: {type: string, description: "`api ADDRESS` or `cli USER`"}
        action: {type: string, enum: [create, change, delete, rotate]}
        kind: {type: string, enum: [app, route, grant]}
        key: {type: string, description: "For a grant, the app code, a space and the path"}
        changes: {type: object}
    AuditList:
      type: object
      required: [items, total]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/AuditEntry"}}
        total: {type: integer, description: "On all pages together"}
    Usage:
      type: object
      required: [app-code, used, daily-limit, resets]
      properties:
        app-code: {type: string}
        used: {type: integer}
        daily-limit: {type: integer}
        resets: {type: string, format: date-time}
    UsageList:
      type: object
      required: [items, total]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/Usage"}}
        total: {type: integer, description: "On all pages together"}
    Calls:
      type: object
      required: [step-seconds, points, counts]
      properties:
        step-seconds: {type: integer}
        points: {type: array, items: {$ref: "#/components/schemas/CallPoint"}}
        counts: {type: array, items: {$ref: "#/components/schemas/CallCount"}}
    CallPoint:
      type: object
      required: [time, accepted, refused]
      properties:
        time: {type: string, format: date-time}
        accepted: {type: integer}
        refused: {type: integer}
    CallCount:
      type: object
      required: [app, verdict, refused, count]
      properties:
        app: {type: string, description: "Empty if unknown"}
        verdict: {type: string}
        refused: {type: boolean}
        count: {type: integer}
    Refusal:
      type: object
      required: [id, time, address, app, route, method, path, error, status, cause]
      properties:
        id: {type: integer}
        time: {type: string, format: date-time}
        address: {type: string}
        app: {type: string}
        route: {type: string}
        method: {type: string}
        path: {type: string}
        error: {type: string}
        status: {type: integer}
        cause: {type: string}
    RefusalList:
      type: object
      required: [items, total]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/Refusal"}}
        total: {type: integer, description: "On all pages together"}
    ExplainedRefusal:
      type: object
      allOf: [{$ref: "#/components/schemas/Refusal"}]
      required: [request, diagnosis]
      properties:
        request: {type: string, description: "As HTTP, with what is confidential masked"}
        diagnosis: {oneOf: [{$ref: "#/components/schemas/Diagnosis"}, {type: "null"}]}
    PastedRequest:
      type: object
      required: [request]
      properties:
        request: {type: string, description: "Raw HTTP, or a curl command"}
    Diagnosis:
      type: object
      required: [route, app, scheme, verdict, message, signature, algorithm, string-to-sign,
        client-signed, mistakes, clock-offset-ms, notes]
      properties:
        route: {type: [string, "null"]}
        app: {type: [string, "null"]}
        scheme: {type: [string, "null"]}
        verdict: {type: string, description: "`ok`, or a refusal's name"}
        message: {type: [string, "null"]}
        signature: {type: string, enum: [unchecked, right, explained, unexplained, cut_short]}
        algorithm: {type: [string, "null"]}
        string-to-sign: {type: [string, "null"]}
        client-signed: {type: [string, "null"]}
        mistakes: {type: array, items: {$ref: "#/components/schemas/Mistake"}}
        clock-offset-ms: {type: [integer, "null"]}
        notes: {type: array, items: {type: string}}
    Mistake:
      type: object
      required: [id, cause, cure]
      properties:
        id: {type: string}
        cause: {type: string}
        cure: {type: string}
    IssuingRequest:
      type: object
      description: >-
        Every call needs the app and the path. A member may come as a header
        instead, such as `Sign-appCode` or `Sign-path`. Times are Unix milliseconds.
      properties:
        appCode: {type: string}
        path: {type: string, description: "A request's path, or a declared template"}
        apiPath: {type: string, description: "The same as `path`"}
        dynamicSalt: {type: string}
        dynamicSaltTime: {type: [integer, string]}
        saltTimestamp: {type: [integer, string]}
        withParams:
          type: [boolean, string]
          description: By default the route's. A value that no route of the path has is refused.
        params: {type: [object, "null"]}
        sign: {type: string}
        time: {type: [integer, string]}
    Success:
      type: object
      required: [code, message]
      properties:
        code: {const: 200}
        message: {type: string}
    Salt:
      type: object
      required: [appCode, path, dynamicSalt, dynamicSaltTime]
      properties:
        appCode: {type: string}
        path: {type: string}
        dynamicSalt: {type: string}
        dynamicSaltTime: {type: integer}
        singleUse: {type: boolean}
    Signature:
      type: object
      required: [appCode, path, sign, time]
      properties:
        appCode: {type: string}
        path: {type: string}
        sign: {type: string}
        time: {type: integer}
        expireTime: {type: integer}
        singleUse: {type: boolean}
    IssuedSalt:
      type: object
      description: The members beside `data` are for a client that says `apiPath`.
      allOf: [{$ref: "#/components/schemas/Success"}]
      required: [data]
      properties:
        data: {$ref: "#/components/schemas/Salt"}
        apiPath: {type: string}
        dynamicSalt: {type: string}
        saltTimestamp: {type: integer}
    IssuedSignature:
      type: object
      description: The members beside `data` are for a client that says `apiPath`.
      allOf: [{$ref: "#/components/schemas/Success"}]
      required: [data]
      properties:
        data: {$ref: "#/components/schemas/Signature"}
        apiPath: {type: string}
        signValue: {type: string}
        timestamp: {type: integer}
    ValidSalt:
      type: object
      allOf: [{$ref: "#/components/schemas/Success"}]
      required: [data]
      properties:
        data: {$ref: "#/components/schemas/SaltCheck"}
    SaltCheck:
      type: object
      required: [isValid, dynamicSalt]
      properties:
        isValid: {const: true}
        dynamicSalt: {$ref: "#/components/schemas/Salt"}
    ValidSignature:
      type: object
      allOf: [{$ref: "#/components/schemas/Success"}]
      required: [data]
      properties:
        data: {$ref: "#/components/schemas/SignatureCheck"}
    SignatureCheck:
      type: object
      required: [isValid, sign]
      properties:
        isValid: {const: true}
        sign: {$ref: "#/components/schemas/Signature"}
    IssuingRefusal:
      type: object
      required: [code, error, message, data]
      properties:
        code: {type: integer, description: "The HTTP status"}
        error: {type: string}
        message: {type: string}
        data:
          type: [object, "null"]
          description: The validating endpoints put a false `isValid` here
