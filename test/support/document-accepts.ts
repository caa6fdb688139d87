import { Ajv2020 } from "ajv/dist/2020.js";
import addFormats from "ajv-formats";

/** Gives a function that says whether a schema of `document` accepts a value, going by the document alone. */
export function documentAccepts(document) {
  const ajv = new Ajv2020({ strict: false, validateSchema: false, logger: false, code: { optimize: false } });
  addFormats(ajv);
  return (schema, value) => ajv.validate({ ...schema, components: document.components }, value);
}

export const requestSchema = (operation) => operation.requestBody.content["application/json"].schema;
export const responseSchema = (operation, status = 200) => Object.values(operation.responses[status].content)[0].schema;
