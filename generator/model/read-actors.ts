import type { Actor, ActorOptions, Message } from "../../runtime/contract/actor.js";
import { resolveSettings, settingProblems } from "../../runtime/contract/actor-settings.js";
import { contains, type Refuse, type Shape, type Side, type Trail } from "../../runtime/contract/wire/shape.js";
import { ShapeReader } from "../../runtime/contract/zod/read-shape.js";
import { type FaultList, Owner } from "./fault-list.js";
import { isUsableKey } from "./identifiers.js";
import type { ActorModel, MessageModel } from "./model.js";
import { actorRules, isRecord, messageRules, soundOptions } from "./options.js";

type ReadShape = (schema: unknown, side: Side, trail: Trail) => Shape;

/** A message that stays in memory may hold what JSON cannot, such as a Map. One that is stored may not. */
function shapeReader(isStored: boolean, faults: FaultList): ReadShape {
  const refuse: Refuse = (trail, problem, remedy, scope) => {
    if (isStored || scope === "anywhere") faults.refuse(trail, problem, remedy);
  };
  const readers = {
    request: new ShapeReader("request", { refuse, readsDefaults: true }),
    response: new ShapeReader("response", { refuse }),
  };
  return (schema, side, trail) => {
    const shape = readers[side].read(schema, trail);
    if (contains(shape, ({ kind }) => kind === "file"))
      refuse(trail, "a file cannot be stored in a message", "Store it elsewhere, and send its name.");
    return shape;
  };
}

function readMessage(name: string, given: unknown, owner: Owner, read: ReadShape, faults: FaultList): MessageModel[] {
  if (!isUsableKey(name) || name in Object.prototype)
    faults.add(
      owner,
      `${JSON.stringify(name)} cannot name a message`,
      "Use another name, of letters, digits and dashes.",
    );
  if (!isRecord(given) || "safeParse" in given) {
    faults.add(owner, `the message ${name} has no payload`, `Write ${name}: { payload: schema }.`);
    return [];
  }
  const { payload, reply, description } = soundOptions<Message>(
    given,
    messageRules,
    `the message ${name}`,
    owner,
    faults,
  );
  if (!payload) return [];
  return [
    {
      name,
      description,
      payload: read(payload, "request", owner.at(name, "payload")),
      reply: reply && read(reply, "response", owner.at(name, "reply")),
    },
  ];
}

export function readActors(given: object, parent: Owner, faults: FaultList): ActorModel[] {
  const [readStored, readLocal] = [shapeReader(true, faults), shapeReader(false, faults)];
  return Object.entries(given).flatMap(([name, declared]: [string, Partial<Actor> | undefined]) => {
    if (declared?.kind !== "actor" || !declared.origin) {
      faults.add(parent, `actors.${name} is not an actor`, "Wrap it in actor(), or check the import.");
      return [];
    }
    const owner = new Owner(name, declared.origin);
    if (!isUsableKey(name))
      faults.add(owner, `${JSON.stringify(name)} cannot be a key`, "Use a name of letters, digits and dashes.");
    const options = soundOptions<ActorOptions>(declared.options, actorRules, "actor()", owner, faults);
    for (const problem of settingProblems(options)) faults.add(owner, problem, "Correct the option.");
    if (options.messages && Object.keys(options.messages).length === 0)
      faults.add(owner, "the actor has no messages", "Add one to messages.");
    const settings = resolveSettings(options);
    const read = settings.mode === "durable" ? readStored : readLocal;
    const messages = Object.entries(options.messages ?? {}).flatMap(([key, message]) =>
      readMessage(key, message, owner, read, faults),
    );
    return { name, description: options.description, settings, messages };
  });
}
