name: traders
ecosystem: fuel
networks:
  # The id and the height are those of the exchange's recorded chain, after its upgrade. Put in your own.
  - id: 0
    start_block: 15
    contracts:
      - name: Exchange
        address: 0x924ae7384acc65024776f9f1f66f8090e78640f3e758d91a02129e8689871f50
        abi_file_path: ../exchange/abi/exchange-abi.json
        handler: src/EventHandlers.ts
        events:
          - name: Deposit
          - name: Swap
