SwaggerUIBundle({ url: new URL("../openapi.json", import.meta.url).pathname, dom_id: "#api", validatorUrl: null });
