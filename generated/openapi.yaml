openapi: 3.1.0
x-generated-by: swytch
info:
  title: Todos
  version: 1.0.0
  description: "A small todo service: the sample of Swytch for TypeScript."
  license:
    name: MIT
    identifier: MIT
servers:
  - url: /
tags:
  - name: accounts
    description: Get a token.
  - name: todos
    description: Keep a list of things to do.
paths:
  /accounts:
    post:
      operationId: accounts.register
      summary: Open an account
      tags:
        - accounts
      security: []
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/Login"
      responses:
        "201":
          description: Created
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Session"
        "400":
          description: The request is not valid.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "409":
          description: Conflict
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "413":
          description: The body is too large.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "415":
          description: The body's media type, charset or encoding is not supported.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "429":
          description: Too many requests, or too much work waiting.
          headers:
            Retry-After:
              description: Seconds to wait before trying again.
              schema:
                type: integer
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "500":
          description: The server failed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "503":
          description: Service Unavailable
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
      x-codeSamples:
        - lang: TypeScript
          label: SDK
          source: 'const result = await client.accounts.register({ body: { name: "ann", password: "correct horse" } });'
  /accounts/login:
    post:
      operationId: accounts.login
      summary: Log in
      tags:
        - accounts
      security: []
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/Login"
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Session"
        "400":
          description: The request is not valid.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "401":
          description: Unauthorized
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "413":
          description: The body is too large.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "415":
          description: The body's media type, charset or encoding is not supported.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "429":
          description: Too many requests, or too much work waiting.
          headers:
            Retry-After:
              description: Seconds to wait before trying again.
              schema:
                type: integer
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "500":
          description: The server failed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "503":
          description: Service Unavailable
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
      x-codeSamples:
        - lang: TypeScript
          label: SDK
          source: 'const result = await client.accounts.login({ body: { name: "ann", password: "correct horse" } });'
  /todos:
    get:
      operationId: todos.list
      summary: List todos, oldest first
      tags:
        - todos
      security:
        - user: []
      x-pagination:
        offset: offset
        items: items
        total: total
      parameters:
        - name: done
          in: query
          schema:
            type: boolean
        - name: tag
          in: query
          description: Keeps the todos that have one of these tags.
          schema:
            type: array
            items:
              type: string
              minLength: 1
              pattern: ^\P{Cc}*$
        - name: limit
          in: query
          schema:
            type: integer
            minimum: 1
            maximum: 100
            default: 20
        - name: offset
          in: query
          schema:
            type: integer
            minimum: 0
            default: 0
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/TodoPage"
        "400":
          description: The request is not valid.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "401":
          description: The credential is missing or wrong.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "429":
          description: Too many requests, or too much work waiting.
          headers:
            Retry-After:
              description: Seconds to wait before trying again.
              schema:
                type: integer
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "500":
          description: The server failed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "503":
          description: Service Unavailable
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
      x-codeSamples:
        - lang: TypeScript
          label: SDK
          source: for await (const item of client.todos.list.all()) console.log(item);
    post:
      operationId: todos.create
      summary: Add a todo
      tags:
        - todos
      security:
        - user: []
      x-idempotent: true
      parameters:
        - name: Idempotency-Key
          in: header
          description: A request that repeats a key is not run again, and gets the first one's response.
          schema:
            type: string
            maxLength: 255
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/NewTodo"
      responses:
        "201":
          description: Created
          headers:
            location:
              required: true
              schema:
                type: string
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Todo"
        "400":
          description: The request is not valid.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "401":
          description: The credential is missing or wrong.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "409":
          description: The first request with this Idempotency-Key is still running.
          headers:
            Retry-After:
              description: Seconds to wait before trying again.
              schema:
                type: integer
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "413":
          description: The body is too large.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "415":
          description: The body's media type, charset or encoding is not supported.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "422":
          description: This Idempotency-Key was used for a different request.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "429":
          description: Too many requests, or too much work waiting.
          headers:
            Retry-After:
              description: Seconds to wait before trying again.
              schema:
                type: integer
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "500":
          description: The server failed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "503":
          description: Service Unavailable
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
      x-codeSamples:
        - lang: TypeScript
          label: SDK
          source: 'const result = await client.todos.create({ body: { title: "Water the plants" } });'
  /todos/{id}:
    get:
      operationId: todos.get
      summary: Get a todo
      tags:
        - todos
      security:
        - user: []
      parameters:
        - name: id
          in: path
          required: true
          schema:
            type: integer
            exclusiveMinimum: 0
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Todo"
        "400":
          description: The request is not valid.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "401":
          description: The credential is missing or wrong.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "404":
          description: Not Found
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "429":
          description: Too many requests, or too much work waiting.
          headers:
            Retry-After:
              description: Seconds to wait before trying again.
              schema:
                type: integer
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "500":
          description: The server failed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "503":
          description: Service Unavailable
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
      x-codeSamples:
        - lang: TypeScript
          label: SDK
          source: "const result = await client.todos.get({ params: { id: 1 } });"
    patch:
      operationId: todos.update
      summary: Change a todo
      tags:
        - todos
      security:
        - user: []
      parameters:
        - name: id
          in: path
          required: true
          schema:
            type: integer
            exclusiveMinimum: 0
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/TodoChanges"
      responses:
        "200":
          description: OK
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Todo"
        "400":
          description: The request is not valid.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "401":
          description: The credential is missing or wrong.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "404":
          description: Not Found
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "413":
          description: The body is too large.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "415":
          description: The body's media type, charset or encoding is not supported.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "429":
          description: Too many requests, or too much work waiting.
          headers:
            Retry-After:
              description: Seconds to wait before trying again.
              schema:
                type: integer
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "500":
          description: The server failed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "503":
          description: Service Unavailable
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
      x-codeSamples:
        - lang: TypeScript
          label: SDK
          source: "const result = await client.todos.update({ params: { id: 1 }, body: {} });"
    delete:
      operationId: todos.delete
      summary: Delete a todo
      tags:
        - todos
      security:
        - user: []
      parameters:
        - name: id
          in: path
          required: true
          schema:
            type: integer
            exclusiveMinimum: 0
      responses:
        "204":
          description: No Content
        "400":
          description: The request is not valid.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "401":
          description: The credential is missing or wrong.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "404":
          description: Not Found
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "429":
          description: Too many requests, or too much work waiting.
          headers:
            Retry-After:
              description: Seconds to wait before trying again.
              schema:
                type: integer
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "500":
          description: The server failed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "503":
          description: Service Unavailable
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
      x-codeSamples:
        - lang: TypeScript
          label: SDK
          source: "await client.todos.delete({ params: { id: 1 } });"
  /todos/changes:
    get:
      operationId: todos.watch
      summary: Follow changes as they happen
      tags:
        - todos
      security:
        - user: []
      responses:
        "200":
          description: OK
          content:
            text/event-stream:
              schema:
                description: One server-sent event. Its data is JSON.
                oneOf:
                  - type: object
                    title: changed
                    properties:
                      event:
                        type: string
                        const: changed
                      data:
                        $ref: "#/components/schemas/Todo"
                      id:
                        type: string
                    required:
                      - event
                      - data
                  - type: object
                    title: deleted
                    properties:
                      event:
                        type: string
                        const: deleted
                      data:
                        type: object
                        properties:
                          id:
                            type: integer
                        required:
                          - id
                      id:
                        type: string
                    required:
                      - event
                      - data
                  - type: object
                    title: stream-error
                    properties:
                      event:
                        type: string
                        const: stream-error
                      data:
                        type: object
                        description: The stream failed. This is its last event.
                        properties:
                          status:
                            type: integer
                          body:
                            description: The body that an error response would have had.
                        required:
                          - status
                          - body
                      id:
                        type: string
                    required:
                      - event
                      - data
        "401":
          description: The credential is missing or wrong.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "429":
          description: Too many requests, or too much work waiting.
          headers:
            Retry-After:
              description: Seconds to wait before trying again.
              schema:
                type: integer
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "500":
          description: The server failed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "503":
          description: Service Unavailable
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
      x-codeSamples:
        - lang: TypeScript
          label: SDK
          source: for await (const { event, data } of await client.todos.watch()) console.log(event, data);
  /todos/import:
    post:
      operationId: todos.import
      summary: Add a todo for each line of a text, in the background
      tags:
        - todos
      security:
        - user: []
      requestBody:
        required: true
        content:
          text/plain:
            schema:
              type: string
      responses:
        "202":
          description: Accepted
        "400":
          description: The request is not valid.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "401":
          description: The credential is missing or wrong.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "413":
          description: The body is too large.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "415":
          description: The body's media type, charset or encoding is not supported.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "429":
          description: Too many requests, or too much work waiting.
          headers:
            Retry-After:
              description: Seconds to wait before trying again.
              schema:
                type: integer
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "500":
          description: The server failed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "503":
          description: Service Unavailable
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
      x-codeSamples:
        - lang: TypeScript
          label: SDK
          source: 'await client.todos.import({ body: "text" });'
  /todos/export:
    get:
      operationId: todos.export
      summary: Download the list
      tags:
        - todos
      security:
        - user: []
      responses:
        "200":
          description: OK
          content:
            text/markdown:
              schema:
                type: string
                format: binary
        "401":
          description: The credential is missing or wrong.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "429":
          description: Too many requests, or too much work waiting.
          headers:
            Retry-After:
              description: Seconds to wait before trying again.
              schema:
                type: integer
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "500":
          description: The server failed.
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "503":
          description: Service Unavailable
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
      x-codeSamples:
        - lang: TypeScript
          label: SDK
          source: const result = await client.todos.export();
components:
  schemas:
    Login:
      type: object
      properties:
        name:
          type: string
          pattern: ^[\w.-]{1,40}$
          examples:
            - ann
        password:
          type: string
          minLength: 8
          maxLength: 200
          examples:
            - correct horse
      required:
        - name
        - password
    NewTodo:
      type: object
      properties:
        title:
          type: string
          minLength: 1
          maxLength: 200
          pattern: ^\P{Cc}*$
          examples:
            - Water the plants
        done:
          type: boolean
          default: false
        due:
          type:
            - string
            - "null"
          format: date-time
          x-type: date
          description: When it should be done.
          default: null
        tag:
          type:
            - string
            - "null"
          minLength: 1
          maxLength: 30
          pattern: ^\P{Cc}*$
          default: null
          examples:
            - home
      required:
        - title
    Problem:
      type: object
      properties:
        type:
          type: string
          description: A URI for the kind of problem; `about:blank` when the status says it all.
        title:
          type: string
          description: A short summary of the kind of problem.
        status:
          type: integer
          description: The HTTP status.
        detail:
          type: string
          description: What went wrong with this request.
        instance:
          type: string
          description: A URI for this occurrence.
        errors:
          type: array
          items:
            type: object
            properties:
              in:
                type: string
                enum:
                  - path
                  - query
                  - header
                  - cookie
                  - body
              path:
                type: array
                items:
                  anyOf:
                    - type: string
                    - type: integer
              message:
                type: string
            required:
              - in
              - path
              - message
          description: The inputs that failed validation.
      required:
        - type
        - title
        - status
      description: An RFC 9457 problem document.
    Session:
      type: object
      properties:
        token:
          type: string
      required:
        - token
    Todo:
      type: object
      properties:
        id:
          type: integer
        title:
          type: string
          minLength: 1
          maxLength: 200
          pattern: ^\P{Cc}*$
          examples:
            - Water the plants
        done:
          type: boolean
        due:
          type:
            - string
            - "null"
          format: date-time
          x-type: date
          description: When it should be done.
        tag:
          type:
            - string
            - "null"
          minLength: 1
          maxLength: 30
          pattern: ^\P{Cc}*$
          examples:
            - home
      required:
        - id
        - title
        - done
        - due
        - tag
      description: Something to do.
    TodoChanges:
      type: object
      properties:
        title:
          type: string
          minLength: 1
          maxLength: 200
          pattern: ^\P{Cc}*$
          examples:
            - Water the plants
        done:
          type: boolean
        due:
          type:
            - string
            - "null"
          format: date-time
          x-type: date
        tag:
          type:
            - string
            - "null"
          minLength: 1
          maxLength: 30
          pattern: ^\P{Cc}*$
          examples:
            - home
    TodoPage:
      type: object
      properties:
        items:
          type: array
          items:
            $ref: "#/components/schemas/Todo"
        total:
          type: integer
      required:
        - items
        - total
  securitySchemes:
    user:
      type: http
      scheme: bearer
      bearerFormat: JWT
      description: The token that registering or logging in gives.
