import type { NamespaceReply, Role } from "@forc-index/sdk/management";
import { useMutation } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { useLocation } from "wouter";
import { useMe, useService } from "../session/service.tsx";
import { Hash } from "../ui/copy.tsx";
import { ConfirmButton } from "../ui/dialog.tsx";
import { Field, Form, Options, SelectField, Submit } from "../ui/form.tsx";
import { shortenHash } from "../ui/format.ts";
import { Card, List } from "../ui/page.tsx";
import { Empty, ErrorNotice } from "../ui/states.tsx";

const ROLES: readonly Role[] = ["member", "owner"];

export function Members({ namespace: { name, members, role: myRole } }: { namespace: NamespaceReply }): ReactNode {
  const { client } = useService();
  const [, navigate] = useLocation();
  const myAddress = useMe().data?.address;
  const set = useMutation({
    mutationFn: ({ address, role }: { address: string; role: string }) => client.setMember(name, address, role as Role),
  });
  const isOwner = myRole === "owner";

  function row({ address, role }: NamespaceReply["members"][number]): ReactNode {
    const isMe = address === myAddress;
    return (
      <tr key={address}>
        <td className="whole">
          <Hash text={address} /> {isMe && <span className="tag">you</span>}
        </td>
        <td>
          <select
            aria-label={`Role of ${shortenHash(address)}`}
            value={role}
            disabled={!isOwner}
            onChange={(event) => set.mutate({ address, role: event.target.value })}
          >
            <Options values={ROLES} />
          </select>
        </td>
        <td className="actions">
          {(isOwner || isMe) && (
            <ConfirmButton
              danger
              verb={isMe ? "Leave" : "Remove"}
              question={isMe ? `Leave ${name}?` : `Remove ${shortenHash(address)} from ${name}?`}
              action={() => client.removeMember(name, address)}
              leave={isMe ? () => navigate("/namespaces") : undefined}
            >
              {isMe ? "You" : "They"} will no longer see or manage its indexers.
            </ConfirmButton>
          )}
        </td>
      </tr>
    );
  }

  return (
    <Card title="Members" actions={<span className="muted">Members manage indexers. Owners manage members too.</span>}>
      {members.length === 0 ? (
        <Empty title="No members">Only the operator manages this namespace. Add a wallet's address to share it.</Empty>
      ) : (
        <List headings={["Address", "Role", ""]}>{members.map(row)}</List>
      )}
      {isOwner && (
        <footer className="stack">
          <Form
            className="row inline-form"
            onSubmit={(value, form) =>
              set.mutate({ address: value("address"), role: value("role") }, { onSuccess: () => form.reset() })
            }
          >
            <Field label="Address" name="address" className="mono" placeholder="0x…" required />
            <SelectField label="Role" name="role">
              <Options values={ROLES} />
            </SelectField>
            <Submit busy={set.isPending}>Add member</Submit>
          </Form>
          <ErrorNotice error={set.error} />
        </footer>
      )}
    </Card>
  );
}
