apiVersion: v1
kind: Service
metadata:
  name: ntown-coordinator
spec:
  clusterIP: None
  selector:
    app.kubernetes.io/name: ntown-coordinator
  ports:
    - name: grpc
      port: 7171
    - name: dashboard
      port: 8171
    - name: metrics
      port: 9171
