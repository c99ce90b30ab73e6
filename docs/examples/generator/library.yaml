openapi: 3.1.0
info: { title: A lending library, version: 1.0.0 }
servers:
  - url: https://{branch}.library.example.com/v1
    variables:
      branch: { default: central }
security:
  - token: []
paths:
  /books:
    get:
      operationId: listBooks
      tags: [books]
      summary: Lists the catalogue.
      parameters:
        - { name: status, in: query, schema: { $ref: '#/components/schemas/BookStatus' } }
        - { name: cursor, in: query, schema: { type: string } }
      responses:
        '200':
          description: A page of books.
          content:
            application/json:
              schema:
                properties:
                  data: { type: array, items: { $ref: '#/components/schemas/Book' } }
                  next_cursor: { type: [string, 'null'] }
    post:
      operationId: createBook
      tags: [books]
      requestBody:
        required: true
        content:
          application/json:
            schema: { $ref: '#/components/schemas/Book' }
      responses:
        '201':
          description: The new book.
          content:
            application/json:
              schema: { $ref: '#/components/schemas/Book' }
        '422':
          description: The book is not valid.
          content:
            application/problem+json:
              schema: { $ref: '#/components/schemas/Problem' }
  /books/{book_id}/scans:
    post:
      operationId: scanBook
      tags: [books]
      summary: Has a book scanned.
      parameters:
        - { name: book_id, in: path, required: true, schema: { type: integer, format: int64 } }
      responses:
        '202':
          description: The scan has begun.
          headers:
            Location: { schema: { type: string } }
components:
  securitySchemes:
    token: { type: http, scheme: bearer }
  schemas:
    Book:
      required: [id, title]
      properties:
        id: { type: integer, format: int64, readOnly: true }
        title: { type: string }
        status: { $ref: '#/components/schemas/BookStatus' }
        due_at: { type: [string, 'null'], format: date-time, description: When it must be back. }
    BookStatus:
      enum: [available, on_loan]
    Problem:
      required: [detail]
      properties:
        detail: { type: string }
