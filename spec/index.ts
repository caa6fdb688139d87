import { api } from "swytch/contract";
import { todos } from "./todos.js";

export default api({
  title: "Todos",
  version: "1.0.0",
  description: "A small todo service: the sample of Swytch for TypeScript.",
  license: { name: "MIT", identifier: "MIT" },
  routes: { todos },
});
