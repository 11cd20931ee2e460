export const EVERY_RECEIPT_FIELD = `receiptType id pc is to toAddress amount assetId gas param1 param2 val ptr digest reason
  ra rb rc rd len result gasUsed data sender recipient nonce contractId subId`;
const RECEIPTS = `receipts { ${EVERY_RECEIPT_FIELD} }`;

export const BASELINE_QUERY = `query ($first: Int, $after: String) { blocks(first: $first, after: $after) { nodes {
  id height header { time }
  transactions { id status { __typename ... on SuccessStatus { ${RECEIPTS} } ... on FailureStatus { ${RECEIPTS} } } }
} } }`;
