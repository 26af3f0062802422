import type { Connection } from "../program/program";

/** In the model a queue pair is a thread and a node, so `connect`ed ones must be used that way. */
export class QueuePairOwners {
  private readonly owners = new Map<Connection, number>();

  /** By node. */
  connectionsOf(thread: number): Map<number, Connection> {
    const owned = [...this.owners].filter(([, owner]) => owner === thread);
    return new Map(owned.map(([connection]) => [connection.node, connection]));
  }

  /** Gives the queue pair to a thread, or says why it cannot have it. */
  claim(connection: Connection, thread: number): string | undefined {
    const owner = this.owners.get(connection);
    if (owner === thread) return undefined;
    const { queuePair, node } = connection;
    if (owner !== undefined) {
      return `a queue pair shared by threads (\`${queuePair}\`) is not modelled`;
    }
    for (const [other, otherOwner] of this.owners) {
      if (otherOwner !== thread || other.node !== node) continue;
      const both = `\`${other.queuePair}\` and \`${queuePair}\``;
      return `two queue pairs from one thread to node ${node} (${both}) are not modelled`;
    }
    this.owners.set(connection, thread);
    return undefined;
  }
}
